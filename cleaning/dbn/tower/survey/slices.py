"""The survey's view of time: means over a few hours, and the days that they make up."""

from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.tables import Integers, Singles, cells_of
from stations.clock import DAY, HOUR

SLICE = 3 * HOUR  # short enough to show the daily cycle, long enough to average gusts away
LEAST_FILLED = 0.7  # of a slice's usual readings, or its mean would stand for another time of day


def rows_a_slice(step: int) -> int:
    return max(1, SLICE // step)


def grouped(values: np.ndarray, rows: int, blank: float | bool) -> np.ndarray:
    """(sensor, slice, row within it)"""
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % rows)), constant_values=blank)
    return padded.reshape(len(values), -1, rows)


def slices_of(readings: Readings) -> Readings:
    rows = rows_a_slice(readings.step)
    values = grouped(readings.values, rows, np.nan)
    present = ~np.isnan(values)
    counts, sums = present.sum(axis=2), np.where(present, values, 0) @ np.ones(rows, np.float32)
    usual = np.array([[np.bincount(row[row > 0], minlength=2)[1:].argmax() + 1] for row in counts])
    means = np.where(counts >= LEAST_FILLED * usual, sums / np.maximum(counts, 1), ABSENT).astype(np.float32)
    times = readings.times[::rows] + (rows - 1) * readings.step // 2
    return Readings(times, rows * readings.step, cells_of(times), means, np.zeros_like(means))


def any_in_slice(mask: Mask, step: int) -> Mask:
    return grouped(mask, rows_a_slice(step), False).max(axis=2)


class Days(NamedTuple):
    """Solar days, so that none parts a morning from its afternoon."""

    number: Integers  # of each slice's day
    firsts: Integers  # each day's first slice
    times: Integers  # of each day's first slice

    @classmethod
    def of(cls, times: Integers, noon: float) -> Self:
        _, firsts, number = np.unique(
            (times - int(noon) + DAY // 2) // DAY, return_index=True, return_inverse=True
        )
        return cls(number, firsts, times[firsts])

    def slices(self, first: int, stop: int) -> slice:
        return slice(*self.number.searchsorted([first, stop]).tolist())

    def of_rows(self, times: Integers) -> Integers:
        return np.maximum(self.times.searchsorted(times, "right") - 1, 0)

    def total(self, values: np.ndarray) -> np.ndarray:
        """Each day's sum along the last axis, of the values that are present."""
        return np.add.reduceat(np.where(np.isnan(values), 0, values), self.firsts, axis=-1)

    def mean(self, values: np.ndarray, weights: Singles | float = 1.0) -> Floats:
        weight = self.total(~np.isnan(values) * np.float32(1) * weights)
        return self.total(values * weights) / np.where(weight > 0, weight, np.nan)
