"""Telling the downloads of one logger from different loggers whose columns have the same name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from stations.clock import from_seconds, stamp
from stations.formats import UnreadableError
from stations.formats.sensor_list import SensorRow
from stations.formats.table import quoted
from stations.formats.types import Origin
from stations.network.file_names import stem
from stations.network.origins import identity
from stations.network.overlap import Overlap, Readings, joined, overlap

Warn = Callable[[str], None]


class Download(NamedTuple):
    """One column of one file."""

    file: int  # its position among the files
    file_name: str
    column: str
    row: SensorRow
    is_listed_by_file: bool
    readings: Readings
    origin: Origin = Origin()
    is_air: bool = True


@dataclass(eq=False)
class NetworkSensor:
    name: str
    downloads: list[Download]
    readings: Readings  # of them all

    @classmethod
    def of(cls, download: Download) -> "NetworkSensor":
        return cls(download.column, [download], download.readings)

    @property
    def height(self) -> float | None:
        return next((d.row.height for d in self.downloads if d.row.height is not None), None)

    @property
    def is_air(self) -> bool:
        return all(download.is_air for download in self.downloads)

    @property
    def file_based_name(self) -> str:
        """For when its column's name is another sensor's too."""
        first = self.downloads[0]
        return stem(first.row.sensor) if first.is_listed_by_file else first.column

    def add(self, download: Download, shared: Overlap, warn: Warn) -> None:
        if shared.conflicting.any():
            warn(f"{conflict(self, download, shared)} Where both have a reading, the first file's is used.")
        self.downloads.append(download)
        self.readings = joined(self.readings, download.readings, shared)


def sensors_among(downloads: list[Download], warn: Warn) -> list[NetworkSensor]:
    """`downloads` are one station's. Its sensors get names that differ."""
    by_column: dict[str, list[Download]] = {}
    for download in downloads:
        by_column.setdefault(download.column, []).append(download)
    groups = [
        [
            sensor
            for own in by_origin(namesakes, warn)
            for level in by_height(own)
            for sensor in loggers_among(level, warn)
        ]
        for namesakes in by_column.values()
    ]
    taken = {group[0].name for group in groups if len(group) == 1}
    for sensor in (sensor for group in groups if len(group) > 1 for sensor in group):
        first = sensor.downloads[0]
        # A file may hold several sensors, and then its name alone does not say which.
        is_alone = sum(download.file == first.file for download in downloads) == 1
        is_free = is_alone and sensor.file_based_name not in taken
        sensor.name = sensor.file_based_name if is_free else f"{stem(first.file_name)} {first.column}"
        if sensor.name in taken:
            sensor.name = f"{first.file_name} {first.column}"
        taken.add(sensor.name)
    return [sensor for group in groups for sensor in group]


def by_origin(downloads: list[Download], warn: Warn) -> list[list[Download]]:
    """Two serial numbers, or two tables, are two sensors however well their readings follow on."""
    origins = dict.fromkeys(identity(download.origin) for download in downloads)
    if len(origins.keys() - {Origin()}) < 2:
        return [downloads]
    warn(
        f"{quoted(downloads[0].column)} comes from {len(origins)} loggers or tables, which are kept as"
        f" different sensors of {quoted(downloads[0].row.station)}."
    )
    return [[download for download in downloads if identity(download.origin) == own] for own in origins]


def by_height(downloads: list[Download]) -> list[list[Download]]:
    heights = dict.fromkeys(download.row.height for download in downloads)
    if len(heights.keys() - {None}) < 2:
        return [downloads]
    return [[download for download in downloads if download.row.height == height] for height in heights]


def loggers_among(downloads: list[Download], warn: Warn) -> list[NetworkSensor]:
    sensor, warnings = NetworkSensor.of(downloads[0]), list[str]()
    for download in downloads[1:]:
        shared = overlap(sensor.readings, download.readings)
        if shared.is_two_loggers:
            return kept_apart(downloads, conflict(sensor, download, shared), warn)
        sensor.add(download, shared, warnings.append)
    for warning in warnings:
        warn(warning)
    return [sensor]


def kept_apart(downloads: list[Download], evidence: str, warn: Warn) -> list[NetworkSensor]:
    """With two loggers about, following on in time proves nothing: only shared readings join downloads."""
    sensors: list[NetworkSensor] = []
    for download in downloads:
        overlaps = ((sensor, overlap(sensor.readings, download.readings)) for sensor in sensors)
        if match := next(((sensor, shared) for sensor, shared in overlaps if shared.is_one_logger), None):
            match[0].add(download, match[1], warn)
        else:
            sensors.append(NetworkSensor.of(download))
    if len({sensor.downloads[0].row for sensor in sensors}) < len(sensors):
        raise UnreadableError(
            f"{evidence} They cannot be one logger's: in --sensors, list each file by a name of its own."
        )
    warn(
        f"{evidence} They are kept as different sensors of {quoted(downloads[0].row.station)},"
        " named after their files."
    )
    return sensors


def conflict(sensor: NetworkSensor, download: Download, shared: Overlap) -> str:
    first = download.readings.take(shared.conflicting)
    time = int(first.seconds[0])
    rival = min(sensor.downloads, key=lambda earlier: abs(earlier.readings.seconds - time).min())
    return (
        f"{quoted(download.column)} in {download.file_name} conflicts with {rival.file_name} in"
        f" {len(first.seconds):,} of the {(shared.repeated | shared.conflicting).sum():,} readings where they"
        f" overlap, first on line {first.lines[0]} ({stamp(from_seconds(time))})."
    )
