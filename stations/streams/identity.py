"""Finding the stream that a file belongs to."""

from django.db.models import QuerySet

from stations.formats.types import Origin
from stations.models import Station, Stream
from stations.network.origins import identity
from stations.uploads import printable


def storable(origin: Origin) -> Origin:
    return Origin._make(printable(word)[: Stream.LONGEST_NAME] for word in origin)


def accepted(station: Station) -> QuerySet[Stream]:
    return Stream.objects.filter(station=station.pk, status=Stream.Status.ACCEPTED)


def find(station: Station, origin: Origin) -> Stream | None:
    """In any state. A file that gives no serial number is known by its table, if only one logger has it."""
    if not any(origin):
        return None
    origin = storable(origin)
    streams = list(Stream.objects.filter(station=station.pk, table=origin.table))
    found = [stream for stream in streams if identity(stream.origin) == identity(origin)]
    if not found and origin.table and not origin.serial:
        found = [stream for stream in streams if origin.site in ("", stream.site)]
    return found[0] if len(found) == 1 else None


def find_or_add(station: Station, origin: Origin, status: Stream.Status) -> Stream:
    fields = storable(origin)._asdict()
    return (
        find(station, origin)
        or Stream.objects.get_or_create(station=station, **fields, defaults={"status": status})[0]
    )
