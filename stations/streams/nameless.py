"""Files that name no logger, whose own names and readings are all that tells them apart."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from stations import rows
from stations.formats import LoggerFile
from stations.formats.table import quoted
from stations.formats.types import Origin
from stations.models import Feed, Sensor, Station, Stream, Upload
from stations.network.assignment import columns_of
from stations.network.file_names import stem
from stations.network.overlap import SAME_TIME, Overlap, Readings, overlap
from stations.streams.identity import accepted, find

BY_CODE = "Lookout readings"  # the format of a posted batch, which names sensors and not columns
LEAST_EQUAL = 3  # readings
UPLOADS_SEARCHED = 500
# What differs between one logger's downloads: a date, a month or a copy's number.
DATED = re.compile(
    r"(?<!\d)(19|20)\d\d([-_. T]?\d\d(?!\d)|\d{4,10}|-\d(?!\d))*(?!\d)|\(\d+\)"
    r"|(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?|spring|summer|autumn|fall|winter|part[-_ ]?\d+)(?![a-z])",
    re.IGNORECASE,
)


def undated(name: str) -> str:
    """`plotA_2025.csv` as `plota`. A folder counts, as each plot may have its own."""
    path = PurePosixPath(name)
    return " ".join(re.findall(r"[^\W_]+", DATED.sub(" ", str(path.parent / stem(path.name))).casefold()))


def earlier_files(station: Station) -> list[tuple[str, dict[str, str]]]:
    """Their names and sensors, the newest first."""
    stored = Upload.objects.filter(station=station.pk, stream=None, status__in=Upload.IN_USE)
    return list(stored.values_list("name", "columns")[:UPLOADS_SEARCHED])


def remarks(upload: Upload, file: LoggerFile) -> list[str]:
    """For a file that a person brings among others, which may be another plot's."""
    if any(file.origin) or file.format == BY_CODE:
        return []
    said, earlier = [], earlier_files(upload.station)
    for code in upload.columns.values():
        names = [name for name, columns in earlier if code in columns.values()]
        if names and undated(upload.name) not in map(undated, names):
            said.append(
                f"The file names no logger. Its readings join {quoted(code)}, whose earlier ones came from"
                f" {quoted(names[0])}. If it is of another place, give it its own sensor (--sensor)."
            )
    return said


def origin_by_name(upload: Upload) -> Origin:
    return Origin(site=upload.name)


def with_known_name(upload: Upload, file: LoggerFile) -> LoggerFile:
    """Once a file has been held under its name, later ones of that name are its stream."""
    if any(file.origin) or file.format == BY_CODE or (upload.can_be_withdrawn and not upload.stream_id):
        return file
    feeds = Feed.objects.filter(stream__station=upload.station.pk, column__in=[c.name for c in file.columns])
    is_known = find(upload.station, origin_by_name(upload)) and feeds.exists()
    return replace(file, origin=origin_by_name(upload)) if is_known else file


def may_be_stranger(upload: Upload, file: LoggerFile) -> bool:
    """Whether it would join a known logger's sensor, with nothing to show that it is that logger's."""
    feeds = Feed.objects.filter(stream__in=accepted(upload.station), sensor__code__in=upload.columns.values())
    fed = {feed.sensor.code: feed.sensor for feed in feeds.select_related("sensor")}
    if not fed or file.format == BY_CODE:
        return False
    stored = upload.station.uploads.filter(status__in=Upload.IN_USE)
    alike = stored.filter(columns=upload.columns)
    first = stored.filter(stream__in=Stream.objects.filter(feeds__in=feeds)).last()
    if first and alike.filter(stream=None, pk__lt=first.pk).exists():
        return False  # such files fed these sensors before the logger did
    shared = overlaps(file, upload.columns, fed)
    if any(one.conflicting.any() for one in shared):
        return True
    if shared and all(one.repeated.sum() >= min(LEAST_EQUAL, len(one.repeated)) for one in shared):
        return False
    # A growing file's new lines repeat nothing, and may lack the number that its first row gave.
    return not alike.filter(name=upload.name, sender=upload.sender, report__format=file.format).exists()


def overlaps(file: LoggerFile, codes: Mapping[str, str], sensors: Mapping[str, Sensor]) -> list[Overlap]:
    """With what is stored, for each column that has any in its span."""
    found = []
    for column, sent in columns_of(file).items():
        if sensor := sensors.get(codes[column]):
            first, last = int(sent.seconds[0]) - SAME_TIME, int(sent.seconds[-1]) + SAME_TIME
            if len(kept := rows.stored(sensor, first * 1000, last * 1000)):
                lines = np.zeros(len(kept), np.int64)
                found.append(overlap(Readings(kept["time"] // 1000, kept["value"], lines), sent))
    return found
