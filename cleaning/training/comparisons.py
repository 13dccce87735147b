"""When the stations are compared again. One job compares them all, for whichever station asked first."""

import json
import zlib

from django.db.models import Max, QuerySet

from cleaning import queue
from cleaning.models import Cleaner, Job, LabelChange, Reference
from cleaning.results.correction_sets import set_id
from cleaning.results.inference import StationModel
from cleaning.training.policy import has_failed_lately, readings_a_day, usable_readings
from stations.clock import DAY, to_seconds
from stations.deployments import deployment_log
from stations.embargo import audience_of
from stations.models import Event, Station


def inputs_of(cleaner: Cleaner) -> list[int]:
    """A station's usable readings, counted; and a checksum of all else of its own that a comparison uses."""
    station, sensors = cleaner.station, list(cleaner.station.sensors.all())
    regimes = StationModel.of(cleaner.model, sensors, bytes(cleaner.survey)).regimes
    rest = [
        [station.latitude, station.longitude, station.elevation, station.simulated, station.lends_readings],
        [[sensor.pk, sensor.low, sensor.high, sensor.sentinels] for sensor in sensors],
        [[regime.sensor, regime.start // DAY, regime.end // DAY, regime.reason] for regime in regimes],
        list(station.exclusions.values_list("lender", flat=True)),
        LabelChange.objects.filter(label__sensor__station=station).aggregate(Max("pk")),
        [cleaner.model_name, cleaner.withdrawals, station.reviews.filter(removed=False).count()],
    ]
    changes = station.events.filter(removed=False, kind__in=Event.CHANGING).values_list(
        "sensor", "kind", "time"
    )
    rest += [*deployment_log(station), *([pk, kind, to_seconds(time)] for pk, kind, time in changes)]
    if corrections := set_id(station.pk):
        rest.append([corrections])
    if (audience := audience_of(station)) is not None:
        rest.append(["private", *sorted(audience)])
    return [sum(usable_readings(station).values()), zlib.crc32(json.dumps(rest).encode())]


def references_of(station: Station) -> int:
    return Reference.objects.filter(sensor__station=station).count()


def private_references(station: Station) -> QuerySet[Reference]:
    return Reference.objects.filter(sensor__station=station, lender__station__public=False)


def needs_comparison(cleaner: Cleaner) -> bool:
    """After a day's worth of readings, and after any other change, such as a reference's deletion."""
    station = cleaner.station
    (readings, checksum), references = inputs_of(cleaner), references_of(station)
    others = Station.objects.filter(simulated=station.simulated, cleaner__last__isnull=False).exclude(
        pk=station.pk
    )
    if not cleaner.compared:
        return readings > 0 and others.exists()
    a_day = readings_a_day(station, station.sensors.all())
    return abs(readings - cleaner.compared[0]) >= max(a_day, 1) or cleaner.compared[1:] != [
        checksum,
        references,
    ]


def compare_if_needed(cleaner: Cleaner) -> None:
    if needs_comparison(cleaner) and not has_failed_lately(None, Job.Kind.COMPARE):
        queue.enqueue(Job.Kind.COMPARE, cleaner.station)


def compare_on_schedule() -> None:
    """For changes that no cleaning follows, and for stations from before an upgrade."""
    for cleaner in Cleaner.objects.select_related("station").defer("digest"):
        compare_if_needed(cleaner)
