"""Reading a source of readings or labels: a file, or a table that a program holds."""

from pathlib import Path
from typing import NamedTuple

from cleaning.standalone.outcome import ASSUMED_UNIT, counted
from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_file, read_path
from stations.formats.channels import listing
from stations.formats.labels import LabelRow, read_labels
from stations.formats.sensor_list import SensorList, read_sensor_list

SKIPPED_LINES_SHOWN = 5


class InMemory(NamedTuple):
    """A table as CSV, so that it gets the same checks of columns, units and times as a file."""

    name: str
    data: bytes

    def read_bytes(self) -> bytes:
        return self.data


Source = Path | InMemory


def name_of(source: Source) -> str:
    """A name from an older file system need not be valid UTF-8."""
    return source.name.encode(errors="replace").decode()


def readings_in(source: Source, options: ReadOptions, listed: SensorList | None = None) -> LoggerFile:
    if isinstance(source, Path):
        return read_path(source, options, listed)
    return read_file(source.data, options, source.name, listed)


def sensors_in(source: Source) -> SensorList:
    try:
        return read_sensor_list(source.read_bytes(), name_of(source))
    except OSError as error:
        raise UnreadableError(f"{source} cannot be read: {error.strerror}.") from None


def labels_in(source: Source, options: ReadOptions) -> list[LabelRow]:
    """The options describe the logger's clock, so they do not override labels that state their own zone."""
    try:
        data = source.read_bytes()
    except OSError as error:
        raise UnreadableError(f"{error.strerror}.") from None
    return read_labels(data, options, own_zone_first=True)


def unit_notes(files: list[LoggerFile], options: ReadOptions) -> list[str]:
    names = [c.name for file in files for c in file.columns if c.unit == "C" and not c.unit_is_stated]
    return [f"{ASSUMED_UNIT} {listing(list(dict.fromkeys(names)))}."] if names and not options.unit else []


def not_air_warnings(names: list[str]) -> list[str]:
    warning = (
        f"Not air temperature, and so kept but not evaluated (flag 2): {listing(list(dict.fromkeys(names)))}."
        " For one that is air, write air_temperature in a column `variable` of the --sensors list."
    )
    return [warning] if names else []


def reading_warnings(file: LoggerFile) -> list[str]:
    warnings = list(file.warnings)
    if others := [column.name for column in file.columns if not column.chosen]:
        warnings.append(f"Not read (choose with --column): {', '.join(others)}.")
    warnings += [f"Line {line} was skipped: {why}." for line, why in file.skipped[:SKIPPED_LINES_SHOWN]]
    if len(file.skipped) > SKIPPED_LINES_SHOWN:
        warnings.append(f"In all, {counted(len(file.skipped), 'line')} were skipped.")
    return warnings
