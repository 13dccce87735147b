"""Keeping out what an unattended sender brings from a logger or table that the station does not know."""

from stations.clock import DAY
from stations.formats import LoggerFile, UnreadableError
from stations.formats.table import quoted
from stations.models import Feed, Station, Stream, Upload
from stations.network.origins import is_housekeeping, may_be_daily, spacing
from stations.streams.identity import accepted, find, find_or_add
from stations.streams.nameless import BY_CODE, may_be_stranger, origin_by_name


def barred_stream(upload: Upload, file: LoggerFile) -> Stream | None:
    """The held or ignored stream that the upload belongs to. None if its readings may be stored."""
    if upload.attended or upload.teaches:
        return None
    station = upload.station
    if not any(file.origin):
        refuse_ambiguous(upload, file)
        if not may_be_stranger(upload, file):
            return None
        return find_or_add(station, origin_by_name(upload), Stream.Status.HELD)
    stream = find(station, file.origin)
    if stream is None and (accepted(station).exists() or not can_be_first(station, file)):
        stream = find_or_add(station, file.origin, Stream.Status.HELD)
    elif stream and shows_it_can_be_first(stream, file):
        return None
    return stream if stream and stream.status != Stream.Status.ACCEPTED else None


def can_be_first(station: Station, file: LoggerFile) -> bool:
    """Not a logger's notes on itself, nor daily values beside sensors that are read more often."""
    return not (is_housekeeping(file.origin) or may_be_daily(file)) and suits(station, spacing(file))


def shows_it_can_be_first(stream: Stream, file: LoggerFile) -> bool:
    """A table that was held for having sent one row shows its interval with the next."""
    if (
        stream.status != Stream.Status.HELD
        or is_housekeeping(file.origin)
        or accepted(stream.station).exists()
    ):
        return False
    stamps = {end for ends in stream.uploads.values_list("first", "last") for end in ends if end}
    if len(stamps) != 1:
        return False
    only, times = stamps.pop(), file.readings["time"]
    later = times.filter(times > only).sort()
    return bool(len(later)) and suits(stream.station, (later[0] - only).total_seconds())


def suits(station: Station, seconds: float) -> bool:
    return seconds < DAY or station.step >= DAY or not station.sensors.exists()


def choose_first(station: Station, files: list[LoggerFile]) -> None:
    """Of tables that come together the finest is accepted, whichever of their imports runs first."""
    fit = [file for file in files if any(file.origin) and can_be_first(station, file)]
    if fit := [file for file in fit if not find(station, file.origin)]:
        finest = min(fit, key=lambda file: (spacing(file), -file.readings.height))
        find_or_add(station, finest.origin, Stream.Status.ACCEPTED)


def refuse_ambiguous(upload: Upload, file: LoggerFile) -> None:
    """A file that has lost its serial number must not go to whichever logger was imported last."""
    feeds = Feed.objects.filter(stream__in=accepted(upload.station), column__in=list(upload.columns))
    sensors: dict[str, set[int]] = {}
    for column, sensor in feeds.values_list("column", "sensor"):
        sensors.setdefault(column, set()).add(sensor)
    shared = [column for column, fed in sensors.items() if len(fed) > 1]
    if not shared or file.format == BY_CODE:
        return
    nameless = upload.station.uploads.filter(stream=None, stream_was_sought=True, status__in=Upload.IN_USE)
    if not nameless.filter(columns=upload.columns).exists():
        raise UnreadableError(
            f"Several loggers or tables here have a column {quoted(shared[0])}, and neither this file nor its"
            " name says which it is from. Send it under its original name, or have an expert match it."
        )


def why_barred(stream: Stream) -> str:
    if stream.status == Stream.Status.IGNORED:
        return f"Kept, but not used: an expert chose to ignore {stream}."
    return (
        f"Kept, and held for an expert: {stream} is new to this station."
        " Nothing of it is published until it is accepted, under Upload."
    )
