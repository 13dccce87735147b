"""The wide layout's columns: which each sensor has, and their names."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import polars as pl

from portal.exports.columns import Column, columns_of, empty_table
from portal.exports.corrected import corrected_sensors
from portal.exports.periods import Resolution
from portal.exports.selection import MEANING_OF_VALUES, Selection, Values
from stations.formats.cells import spreadsheet_safe
from stations.models import Sensor

RESERVED = ("time", "period", "local_time", "sensor", "station", "correction")


class Cell(NamedTuple):
    """A wide column, and where in the long tables it comes from."""

    column: Column
    position: int  # of the station
    sensor: str
    source: str


def sources(selection: Selection, is_corrected: bool) -> list[str]:
    """Wherever a value might be bad, estimated or corrected, the column that says so goes beside it."""
    if selection.is_native:
        flag = [] if selection.values == Values.ACCEPTED else ["flag"]
        return ["value", *flag, *(["correction"] if is_corrected else [])]
    estimated = ["share_estimated"] if selection.values == Values.FILLED else []
    corrected = ["share_corrected", "correction"] if is_corrected and selection.values != Values.RAW else []
    return ["mean", "minimum", "maximum", "share_measured", *estimated, *corrected]


def cells_of(selections: Sequence[Selection]) -> list[Cell]:
    return with_distinct_names(plainly_named(selections))


def renamed(selections: Sequence[Selection]) -> list[Column]:
    plain = plainly_named(selections)
    return [cell.column for cell, was in zip(with_distinct_names(plain), plain, strict=True) if cell != was]


def plainly_named(selections: Sequence[Selection]) -> list[Cell]:
    corrected = set().union(*map(corrected_sensors, selections))
    return [
        Cell(wide_column(selection, sensor, source), position, sensor.code, source)
        for position, selection in enumerate(selections)
        for sensor in selection.sensors
        for source in sources(selection, sensor.pk in corrected)
    ]


def wide_column(selection: Selection, sensor: Sensor, source: str) -> Column:
    (long,) = (column for column in columns_of(selection) if column.name == source)
    name = spreadsheet_safe(f"{selection.station.code}.{sensor.code}" if selection.named else sensor.code)
    meaning = f"Air temperature, from {MEANING_OF_VALUES[selection.values]}"
    return long._replace(
        name=name if source == "value" else f"{name}_{source}",
        meaning=f"Sensor {sensor.code} at {selection.station.code}. "
        + (meaning if source == "value" else long.meaning),
        may_be_empty=True,
    )


def with_distinct_names(cells: list[Cell]) -> list[Cell]:
    """A sensor may be called `time`, or `low_flag` beside `low`. Temperatures have first claim to a name."""
    taken, wanted = set(RESERVED), {cell.column.name for cell in cells}
    names = {}
    for position, cell in sorted(enumerate(cells), key=lambda pair: pair[1].source != "value"):
        name = cell.column.name
        if name in taken:
            name = next(free for n in count(2) if (free := f"{name}_{n}") not in taken | wanted)
        names[position] = name
        taken.add(name)
    return [cell._replace(column=cell.column._replace(name=names[at])) for at, cell in enumerate(cells)]


def key_columns(selections: Sequence[Selection]) -> list[Column]:
    """What says when a row is. Across time zones, a day has no one start and an hour no one name."""
    first, names = selections[0], {"time", "period", "local_time"}
    if len({selection.station.timezone for selection in selections}) > 1:
        names = {"period" if first.resolution in (Resolution.DAY, Resolution.MONTH) else "time"}
    return [column for column in columns_of(first) if column.name in names]


def schema_of(selections: Sequence[Selection], cells: list[Cell]) -> pl.Schema:
    long = empty_table(selections[0]).schema
    keys = {column.name: long[column.name] for column in key_columns(selections)}
    return pl.Schema(keys | {cell.column.name: long[cell.source] for cell in cells})


def explanation(selection: Selection) -> str:
    name = "station.sensor" if selection.named else "sensor"
    if not selection.is_native:
        return f"Columns are named <{name}>_<statistic>. A share is of the sensor's steps in the period."
    text = f"Each column <{name}> holds one sensor's values, and is empty at a time when it has none."
    if selection.values == Values.ACCEPTED:
        return text
    bad = "is not to be taken as measured"
    if selection.values == Values.RAW:
        bad = f"is a bad reading, and so is one with anything in <{name}>_correction, whatever its flag"
    return (
        f"{text} Beside it, <{name}>_flag is 1 good, 2 not evaluated, 3 suspect, 4 fail or 9 missing:"
        f" a value with 3, 4 or 9 {bad}."
    )
