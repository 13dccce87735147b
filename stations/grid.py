"""Laying readings on one regular time step, which the models need."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from stations.clock import DAY

SHORTEST_STEP = 60
DEFAULT_STEP = 900
# Stamps within this many seconds of a multiple of the step are a clock's jitter, not a schedule.
JITTER = 30


def usual_step(readings: pl.DataFrame) -> int | None:
    """The commonest interval between a sensor's readings, in whole minutes; None for lone readings."""
    seconds = pl.col("time").dt.epoch("s")
    gaps = readings.group_by("sensor").agg(gap=seconds.unique().sort().diff().drop_nulls())["gap"]
    intervals = gaps.explode().drop_nulls().to_numpy()
    if not len(intervals):
        return None
    minutes, counts = np.unique(np.maximum(np.rint(intervals / SHORTEST_STEP), 1), return_counts=True)
    return min(int(minutes[counts.argmax()]) * SHORTEST_STEP, DAY)


def usual_phase(readings: pl.DataFrame, step: int) -> int:
    """Seconds from a multiple of the step to where readings fall: 1800 for hourly ones at half past."""
    return phase_of(readings["time"].dt.epoch("s").to_numpy(), step)


def phase_of(seconds: NDArray[np.int64], step: int) -> int:
    return int(np.bincount((seconds + JITTER) % step // SHORTEST_STEP).argmax()) * SHORTEST_STEP


def nearest_slot(milliseconds: NDArray[np.int64], start: int, step: int) -> NDArray[np.int64]:
    return (milliseconds - start * 1000 + step * 500) // (step * 1000)


def lay_column(
    milliseconds: NDArray[np.int64], values: NDArray[np.float64], start: int, step: int, length: int
) -> NDArray[np.float64]:
    """One sensor on the grid. Of several readings in a slot the nearest wins, then the first."""
    slots = nearest_slot(milliseconds, start, step)
    distance = np.abs(milliseconds - (start + slots * step) * 1000)
    order = np.argsort(distance, kind="stable")
    order = order[(slots[order] >= 0) & (slots[order] < length)]
    filled, winners = np.unique(slots[order], return_index=True)
    column = np.full(length, np.nan)
    column[filled] = values[order[winners]]
    return column


def lay_table(readings: pl.DataFrame, sensors: Sequence[str]) -> tuple[int, int, NDArray[np.float64]]:
    """A file's readings as (start, step, values by time and sensor)."""
    step = usual_step(readings) or DEFAULT_STEP
    phase = usual_phase(readings, step)
    stamps = readings["time"].dt.epoch("ms").to_numpy()
    first, last = nearest_slot(np.array([stamps.min(), stamps.max()]), phase, step)
    start, length = phase + int(first) * step, int(last - first) + 1
    table = readings.select("sensor", pl.col("time").dt.epoch("ms"), "value")
    by_sensor = table.partition_by("sensor", as_dict=True)
    own = (by_sensor.get((sensor,), table.clear()) for sensor in sensors)
    columns = [
        lay_column(rows["time"].to_numpy(), rows["value"].to_numpy(), start, step, length) for rows in own
    ]
    return start, step, np.column_stack(columns)
