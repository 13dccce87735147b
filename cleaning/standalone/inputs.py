"""From what the reader gives to what the models take."""

from datetime import datetime

import numpy as np
import polars as pl

from cleaning.dbn.interface import Series
from cleaning.pipeline.layout import Layout, lay_record
from stations.clock import from_seconds, stamp, to_seconds
from stations.formats.types import LoggerFile, UnreadableError
from stations.grid import DEFAULT_STEP
from stations.schedule import finest_grid, most_cells, schedule_beside, schedule_of


def lay_file(file: LoggerFile) -> tuple[Series, list[str]]:
    """The file's series, and its sensors' names in the file's order."""
    layout, sensors = layout_of(file)
    return layout.series, sensors


def layout_of(file: LoggerFile) -> tuple[Layout, list[str]]:
    """Of a sensor's readings with one stamp, it has the first."""
    if file.readings.is_empty():
        raise UnreadableError("The file holds no readings.")
    stamped = file.readings.select("sensor", pl.col("time").dt.epoch("s"), "value")
    found = {name: own for (name,), own in stamped.partition_by("sensor", as_dict=True).items()}
    listed = [column.name for column in file.columns if column.name in found]
    sensors = list(dict.fromkeys([*listed, *found]))
    stamps, values = [], []
    for name in sensors:
        seconds, firsts = np.unique(found[name]["time"].to_numpy(), return_index=True)
        stamps.append(seconds)
        values.append(found[name]["value"].to_numpy()[firsts])
    step, phase = finest_grid([schedule_of(seconds, DEFAULT_STEP) for seconds in stamps])
    _refuse_stray_dates(file.readings, len(sensors), step)
    schedules = [schedule_beside(seconds, step) for seconds in stamps]
    return lay_record(schedules, values, step, phase), sensors


def _refuse_stray_dates(readings: pl.DataFrame, sensors: int, step: int) -> None:
    seconds = readings["time"].dt.epoch("s").to_numpy()
    if (cells := int(np.ptp(seconds)) * sensors // step) > most_cells(len(readings)):
        stray = int(np.abs(seconds - np.median(seconds)).argmax())
        raise stray_date(readings["line"][stray], seconds[stray], cells)


def stray_date(line: int, seconds: int, cells: int) -> UnreadableError:
    return UnreadableError(
        f"Line {line} is dated {stamp(from_seconds(seconds))}, so far from the other readings that the "
        f"table would have {cells:,} rows, nearly all empty. Correct that date, or split the file."
    )


def training_rows(series: Series, until: datetime | None) -> int:
    rows = rows_until(series, until)
    if until and not rows:
        raise UnreadableError(f"There is nothing to train on by {stamp(until)}: give a later --train-until.")
    return rows


def rows_until(series: Series, until: datetime | None) -> int:
    if until is None:
        return len(series.values)
    return min(max((to_seconds(until) - series.start) // series.step + 1, 0), len(series.values))
