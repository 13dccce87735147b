"""Which sensor each column goes to. Two streams share a sensor only if a person says so."""

from collections.abc import Mapping

from stations.formats import LoggerFile
from stations.formats.channels import listing
from stations.formats.table import quoted
from stations.formats.types import Origin
from stations.mixed_stations import mixing_warnings
from stations.models import Feed, Sensor, Station, Stream, Upload
from stations.network.file_names import unused
from stations.streams import headerless
from stations.streams.identity import find, find_or_add, storable
from stations.streams.nameless import BY_CODE

LONGEST_NAME = Sensor.LONGEST_CODE - len(" (999)")


def feeds_of(stream: Stream | None) -> dict[str, str]:
    return dict(stream.feeds.values_list("column", "sensor__code")) if stream else {}


def fed_by_others(station: Station, stream: Stream | None) -> dict[str, Stream]:
    """By the sensor's code."""
    feeds = Feed.objects.filter(stream__station=station.pk).select_related("stream", "sensor")
    return {feed.sensor.code: feed.stream for feed in feeds if feed.stream != stream}


def sensor_codes(
    station: Station, file: LoggerFile, given: Mapping[str, str], remembered: Mapping[str, str]
) -> dict[str, str]:
    """A person's word comes first, then the stream's feeds, then the station's memory, then the name."""
    stream = find(station, file.origin)
    known = feeds_of(stream) | {column: code for column, code in given.items() if code}
    others = fed_by_others(station, stream) if any(file.origin) else {}
    present = set(Sensor.objects.filter(station=station.pk).values_list("code", flat=True))
    codes: dict[str, str] = {}
    for name in (column.name for column in file.columns if column.chosen):
        code = remembered.get(name) or name
        code = code if code in present else station.former_codes.get(code, code)
        if name not in known and (code in others or (stream and code in known.values())):
            rival = others[code].origin if code in others else Origin()
            code = unused(own_name(name, file.origin, rival), {*present, *codes.values(), *known.values()})
        codes[name] = known.get(name, code)
    return codes


def own_name(column: str, origin: Origin, rival: Origin) -> str:
    """The column's name, with what sets its stream apart from the rival."""
    words = [own for own, other in zip(storable(origin), rival, strict=True) if own and own != other]
    return " ".join([column, *words[:1]])[-LONGEST_NAME:]


def remarks(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> list[str]:
    """What a person should know before, or after, these columns go to these sensors."""
    return [
        *remarks_on_logger(station, file, codes),
        *remarks_on_variables(station, file, codes),
        *mixing_warnings(station, file, codes),
    ]


def remarks_on_variables(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> list[str]:
    """The file decides whether a new sensor is air. After that only a person changes it."""
    stored = dict(Sensor.objects.filter(station=station.pk).values_list("code", "is_air"))
    in_file = {codes[column.name]: column.is_air for column in file.columns if column.name in codes}
    said = []
    if kept := [code for code, is_air in in_file.items() if not stored.get(code, is_air)]:
        said.append(
            f"Not air temperature, and so kept but not evaluated (flag 2): {listing(kept)}."
            " For one that is air, say so on the station's Settings page."
        )
    if judged := [code for code, is_air in in_file.items() if stored.get(code) and not is_air]:
        said.append(
            f"Judged as air temperature, though named as something else: {listing(judged)}."
            " For one that is not air, say so on the station's Settings page."
        )
    return said


def remarks_on_logger(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> list[str]:
    if not any(file.origin):
        feeders = fed_by_others(station, None) if file.format != BY_CODE else {}
        return [
            f"The file names no logger. Its readings join {quoted(code)}, which {feeders[code]} feeds."
            for code in codes.values()
            if code in feeders
        ]
    stream, origin = find(station, file.origin), storable(file.origin)
    others, fed, who = fed_by_others(station, stream), feeds_of(stream), Stream.origin_words(origin)
    present = set(Sensor.objects.filter(station=station.pk).values_list("code", flat=True))
    new = [code for column, code in codes.items() if fed.get(column) != code]
    said = []
    if stream and stream.site and origin.site and stream.site != origin.site:
        said.append(
            f"This logger now calls itself {quoted(origin.site)}, and was {quoted(stream.site)}."
            f" Check that it is still at {station}."
        )
    for code in (code for code in new if code in present):
        before = f"came from {others[code]}" if code in others else "named no logger"
        said.append(f"Readings of {who} join the sensor {quoted(code)}, whose earlier ones {before}.")
    if others and not fed and (apart := [quoted(code) for code in new if code not in present]):
        said.append(
            f"This is {who}, and {station} had {next(iter(others.values()))}. It is kept apart, as"
            f" {', '.join(apart)}. If it replaces a logger, match it to that logger's sensor (--sensor)."
        )
    return said


def unread_sensors(upload: Upload, file: LoggerFile) -> list[str]:
    """Release 0.1 read more columns by itself, and their sensors must not stop in silence."""
    present = set(upload.station.sensors.values_list("code", flat=True)) - set(upload.columns.values())
    return [
        f"{quoted(column.name)} is a sensor here, but was not read: {column.reason}."
        " To keep it, import one file with its column chosen (--column)."
        for column in file.columns
        if not column.chosen and column.name in present - upload.station.remembered_columns.keys()
    ]


def learn(upload: Upload, file: LoggerFile) -> None:
    """Once its readings are stored."""
    upload.stream_was_sought = True
    if any(file.origin):
        stream = upload.stream = find_or_add(upload.station, file.origin, Stream.Status.ACCEPTED)
        stream.status = Stream.Status.ACCEPTED
        if upload.attended and stream.serial:
            stream.site = storable(file.origin).site or stream.site
        stream.save(update_fields=["status", "site"])
        add_feeds(stream, upload.columns)
        headerless.note_heading(stream, upload, file)
    upload.save(update_fields=["stream", "stream_was_sought"])


def add_feeds(stream: Stream, codes: Mapping[str, str]) -> None:
    sensors = {sensor.code: sensor for sensor in Sensor.objects.filter(station=stream.station_id)}
    for column, code in codes.items() - feeds_of(stream).items():
        if code in sensors:
            stream.feeds.update_or_create(column=column, defaults={"sensor": sensors[code]})


def unlearn(withdrawn: Upload) -> None:
    """The stream is left as its other uploads made it, and forgotten if it has none."""
    if not (stream := Stream.objects.filter(pk=withdrawn.stream_id or 0).first()):
        return
    others = stream.uploads.filter(status__in=Upload.IN_USE).order_by("pk")
    stream.feeds.all().delete()
    if others.exists():
        lessons = others.values_list("columns", flat=True)
        add_feeds(stream, {column: code for codes in lessons for column, code in codes.items()})
    elif stream.status == Stream.Status.ACCEPTED:
        stream.delete()
