"""What passes between the model's stages.

Inside this package arrays are (sensor, time) and single precision, which NumPy works through several
times faster than the interface's (time, sensor).
"""

from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Mask, Reason, Series
from cleaning.dbn.tower.tables import Integers, Singles, cells_of, interpolate

REFUSE_ABOVE = 0.5
ABSENT = np.float32(np.nan)


class Readings(NamedTuple):
    """Readings with their place in the tables. Missing and refused ones are NaN."""

    times: Integers
    step: int
    cells: Integers
    values: Singles
    baseline: Singles

    @classmethod
    def of(cls, series: Series) -> Self:
        times, values = series.times, np.ascontiguousarray(series.values.T, np.float32)
        return cls(times, int(series.step), cells_of(times), values, np.zeros_like(values))

    @property
    def anomalies(self) -> Singles:
        return self.values - self.baseline

    def about(self, baseline: Floats) -> Self:
        return self._replace(baseline=interpolate(baseline, self.times))

    def without(self, refused: Mask) -> Self:
        return self._replace(values=np.where(refused, ABSENT, self.values))

    def at(self, rows: Integers) -> "Readings":
        values, baseline = self.values.take(rows, axis=1), self.baseline.take(rows, axis=1)
        return Readings(self.times[rows], self.step, self.cells[rows], values, baseline)


class Findings(NamedTuple):
    probability: Singles  # of a fault
    reason: Codes  # the likeliest one, however unlikely

    @classmethod
    def of(cls, probability: Singles, reason: Reason) -> Self:
        return cls(probability, np.full(probability.shape, reason, np.uint8))

    @property
    def faulty(self) -> Mask:
        return (self.probability > REFUSE_ABOVE) | (self.reason == Reason.DISAGREE)

    def without(self, cells: Mask) -> "Findings":
        return Findings(
            np.where(cells, 0, self.probability), np.where(cells, np.uint8(Reason.UNKNOWN), self.reason)
        )

    def otherwise(self, other: "Findings") -> "Findings":
        """These findings where they refuse a reading, and elsewhere the other's."""
        probability = np.maximum(self.probability, other.probability)
        return Findings(probability, np.where(self.faulty, self.reason, other.reason))


def middle(values: Singles, upper: bool = False) -> Singles:
    """np.nanmedian over the first axis, at a fraction of its cost. `upper` breaks a tie upwards."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0, keepdims=True)
    above = np.take_along_axis(ordered, count // 2, axis=0)[0]
    return above if upper else (above + np.take_along_axis(ordered, (count - 1) // 2, axis=0)[0]) / 2
