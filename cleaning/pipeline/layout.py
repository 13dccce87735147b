"""A station's readings on the one grid that the model takes, and each sensor's own rows beside it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Series
from stations.grid import nearest_slot
from stations.schedule import Schedule, Seconds


class OwnRows(NamedTuple):
    """One sensor's rows in the cleaned table: each reading at its own stamp, and its gaps."""

    seconds: Seconds
    steps: Seconds  # the sensor's step up to each row
    slots: Seconds  # the nearest time of the grid
    is_laid: Mask  # the grid holds this very reading, or this gap
    raw: Floats  # as the model takes it: after any correction

    @classmethod
    def on_grid(cls, series: Series, column: int) -> "OwnRows":
        times = series.times
        steps, is_laid = (np.broadcast_to(same, len(times)) for same in (series.step, True))
        return cls(times, steps, times, is_laid, series.values[:, column])

    def take(self, rows: slice | np.ndarray) -> "OwnRows":
        return OwnRows._make(array[rows] for array in self)

    def positions(self, series: Series) -> Seconds:
        """Each one's row of the grid."""
        return (self.slots - series.start) // series.step

    def are_grid(self, series: Series) -> bool:
        return np.array_equal(self.seconds, series.times) and bool((self.steps == series.step).all())


class Layout(NamedTuple):
    series: Series
    rows: list[OwnRows]


def rows_of(schedule: Schedule, values: Floats, first: int, last: int, step: int, phase: int) -> OwnRows:
    """With gaps from `first` to `last`."""
    gaps = schedule.gaps(first, last)
    seconds = np.concatenate([schedule.readings, gaps])
    slots = phase + step * nearest_slot(seconds * 1000, phase, step)
    is_laid = laid_on_grid(seconds, slots, np.arange(len(seconds)) < len(values))
    steps = schedule.steps[(schedule.readings.searchsorted(seconds) - 1).clip(0)]
    raw = np.concatenate([values, np.full(len(gaps), np.nan)])
    return OwnRows(seconds, steps, slots, is_laid, raw).take(seconds.argsort(kind="stable"))


def laid_on_grid(seconds: Seconds, slots: Seconds, is_reading: Mask) -> Mask:
    """Of several readings in a slot the nearest is laid, then the first. The readings are in order."""
    winners = np.flatnonzero(is_reading)
    taken = slots[winners]
    if not np.diff(taken).all():
        order = np.lexsort([np.abs(seconds[winners] - taken), taken])
        winners = winners[order[np.append(True, np.diff(taken[order]) > 0)]]
    is_laid = ~is_reading
    is_laid[~is_reading] = ~np.isin(slots[~is_reading], taken)
    is_laid[winners] = True
    return is_laid


def lay_rows(rows: Sequence[OwnRows], start: int, step: int, length: int) -> Layout:
    """Only the rows whose slots lie on this stretch of the grid are kept."""
    series = Series(start, step, np.full((length, len(rows)), np.nan))
    kept = [own.take(slice(*own.slots.searchsorted([start, start + length * step]))) for own in rows]
    for column, own in enumerate(kept):
        series.values[own.positions(series)[own.is_laid], column] = own.raw[own.is_laid]
    return Layout(series, kept)


def lay_record(schedules: Sequence[Schedule], values: Sequence[Floats], step: int, phase: int) -> Layout:
    """From the first reading of any sensor to the last."""
    first, last = min(own.readings[0] for own in schedules), max(own.readings[-1] for own in schedules)
    first_slot, last_slot = nearest_slot(np.array([first, last]) * 1000, phase, step).tolist()
    rows = [rows_of(*own, first, last, step, phase) for own in zip(schedules, values, strict=True)]
    return lay_rows(rows, phase + first_slot * step, step, last_slot - first_slot + 1)
