"""What the reader takes and gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

LARGEST_FILE = 500 * 1024**2

READINGS_SCHEMA = pl.Schema(
    {
        "time": pl.Datetime("ms", "UTC"),
        "sensor": pl.String(),
        "value": pl.Float64(),  # °C, or a sentinel as logged; never null or NaN
        "line": pl.Int64(),
        "source_faulty": pl.Boolean(),  # the verdict in the source's own flag column, if it has one
    }
)


class UnreadableError(Exception):
    """A refusal, as a sentence. `option` is the ReadOptions field that would mend it, if one would."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option

    def about(self, name: str) -> "UnreadableError":
        """The same refusal, saying which file it concerns."""
        return UnreadableError(f"{name}: {self}", self.option) if name else self


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers, as typed. An empty one leaves the question to the file."""

    columns: tuple[str, ...] = ()  # names, or positions from 1
    unit: str = ""  # C, F or K
    utc_offset: str = ""  # ±HH:MM
    timezone: str = ""  # an IANA name
    date_order: str = ""  # dmy, mdy or ymd
    array: str = ""
    scale: str = ""  # what the file's numbers are multiplied by: 0.1 for tenths


NO_OPTIONS = ReadOptions()


class Column(NamedTuple):
    """A numeric column, or in a long table one sensor's rows."""

    name: str  # as in the readings' `sensor`, and accepted by ReadOptions.columns
    unit: str  # C, F or K; empty if it is not read, or is no temperature
    chosen: bool
    height: float | None = None  # metres
    unit_is_stated: bool = False  # by the file itself
    statistic: str = ""  # instant, mean, minimum or maximum, where the file says
    interval: int | None = None  # seconds that a mean covers, where the file says
    reason: str = ""  # why it is read or left, as a clause: "it is named as air temperature"
    is_air: bool = True  # false if it is known to measure something else, so that it must not be judged
    station: str = ""  # as a long table of several stations names it


class Origin(NamedTuple):
    """What a file, or its name, says of where it came from. What it does not say is empty."""

    serial: str = ""  # the logger's
    table: str = ""  # which of the logger's tables
    site: str = ""  # the name that the logger was given


class Skipped(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True)
class LoggerFile:
    format: str  # such as "Campbell TOA5"
    readings: pl.DataFrame  # READINGS_SCHEMA, in the file's order, repeated stamps included
    columns: list[Column]
    zone: str  # the clock that was applied, such as "UTC-08:00"
    skipped: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    date_order: str = ""  # the one applied, if it made a difference
    origin: Origin = field(default_factory=Origin)

    @property
    def has_several_stations(self) -> bool:
        return len({column.station for column in self.columns if column.chosen}) > 1
