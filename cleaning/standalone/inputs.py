"""From what the reader gives to what the models take."""

from datetime import datetime

import numpy as np
import polars as pl

from cleaning.dbn.interface import Series
from stations.clock import from_seconds, stamp, to_seconds
from stations.formats.types import LoggerFile, UnreadableError
from stations.grid import DEFAULT_STEP, SHORTEST_STEP, lay_table, usual_step

# A table beyond both of these comes of a wrong date, and would exhaust memory.
MOST_CELLS = 30_000_000
MOST_CELLS_A_READING = 10


def lay_file(file: LoggerFile) -> tuple[Series, list[str]]:
    """The file's series, and its sensors' names in the file's order."""
    if file.readings.is_empty():
        raise UnreadableError("The file holds no readings.")
    found = file.readings["sensor"].unique(maintain_order=True).to_list()
    listed = [column.name for column in file.columns if column.name in found]
    sensors = list(dict.fromkeys(listed + found))
    _refuse_stray_dates(file.readings, len(sensors))
    return Series(*lay_table(file.readings, sensors)), sensors


def _refuse_stray_dates(readings: pl.DataFrame, sensors: int) -> None:
    seconds = readings["time"].dt.epoch("s").to_numpy()
    sensor_seconds = int(np.ptp(seconds)) * sensors
    if sensor_seconds // SHORTEST_STEP > most_cells(len(readings)):
        cells = sensor_seconds // (usual_step(readings) or DEFAULT_STEP)
        if cells > most_cells(len(readings)):
            stray = int(np.abs(seconds - np.median(seconds)).argmax())
            raise stray_date(readings["line"][stray], seconds[stray], cells)


def most_cells(readings: int) -> int:
    return max(MOST_CELLS, MOST_CELLS_A_READING * readings)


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
