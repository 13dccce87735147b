"""Each sensor against its references, and what a kind of lasting fault is given and gives back."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.tower.climate import TAILS, Climate
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.residuals import residuals_of
from cleaning.dbn.tower.sunshine import sunshine
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import HOUR

MEMORY = 5 * HOUR  # differences closer together than this are not separate evidence
TOLERANCE = 0.25  # °C that is always harmless
ANY_WEATHER = 30.0**2  # °C²: a variance so large that only differences between sensors count


class Comparison(NamedTuple):
    """Arrays are (sensor, time), or (time,) for one sensor. `error` is NaN where it has no reference."""

    times: Integers
    step: int
    sunshine: Singles
    air: Singles  # what the references say that the sensor should read
    error: Singles
    spread: Singles  # the error's density is proportional to (1 + error² / spread) ** -power
    power: Singles

    @classmethod
    def of(cls, readings: Readings, climate: Climate) -> Self:
        anomalies = readings.anomalies
        # Less their mean, as the size of the weather is no evidence here.
        anomalies = anomalies - np.nansum(anomalies, axis=0) / np.maximum(
            np.isfinite(anomalies).sum(axis=0), 1, dtype=np.float32
        )
        found = residuals_of(anomalies, predict(anomalies, readings.cells, climate.levels + ANY_WEATHER))
        error = np.where(found.present > 1, found.error, ABSENT)
        spread = found.tolerating(TOLERANCE).spread
        sun = sunshine(readings.times, climate.noon)
        return cls(readings.times, readings.step, sun, readings.values - error, error, spread, found.power)

    def part(self, sensor: int, rows: slice) -> "Comparison":
        air, error, spread = (array[sensor, rows] for array in (self.air, self.error, self.spread))
        return Comparison(
            self.times[rows], self.step, self.sunshine[rows], air, error, spread, self.power[rows]
        )

    @property
    def scale(self) -> Singles:
        return np.sqrt(self.spread / (2 * self.power - 1))

    def log_ratio(self, fault: Singles | float) -> Singles:
        """Of a fault that adds this to the readings, against none."""
        weight = np.float32(min(1, self.step / MEMORY)) * self.power
        return weight * np.log((self.spread + self.error**2) / (self.spread + (self.error - fault) ** 2))

    def regress(self, columns: Sequence[np.ndarray], where: Mask) -> Floats:
        """The coefficients that best give the errors, discounting outliers."""
        rows = where & ~np.isnan(self.error)
        design, error, spread = (
            np.stack([np.broadcast_to(c, rows.shape)[rows] for c in columns]),
            self.error[rows],
            self.spread[rows],
        )
        weights = 1 / spread
        for _ in range(3):
            fit = np.linalg.solve(
                (design * weights) @ design.T + 1e-6 * np.eye(len(design)), (design * weights) @ error
            )
            weights = 1 / (spread + (error - fit @ design) ** 2)
        return fit


class Fit(NamedTuple):
    """A kind's best account of one spell: error = offset + slope × air + sun × sunshine."""

    reason: Reason
    size: float  # °C, for judging whether it matters
    offset: float = 0.0
    slope: float = 0.0
    sun: float = 0.0
    ramp: tuple[int, int] | None = None  # the times between which the offset grows from nothing
    strengths: tuple[float, ...] = (1.0,)  # the multiples of the error that a day may show
    cost: float = 0.0  # log odds against it, for its freedom to fit

    def offsets(self, times: Integers) -> Floats:
        return self.offset * (np.interp(times, self.ramp, [0, 1]) if self.ramp else np.ones(len(times)))

    def errors(self, sensor: Comparison) -> Floats:
        return (
            self.offsets(sensor.times) + self.slope * np.nan_to_num(sensor.air) + self.sun * sensor.sunshine
        )


State = list[Singles | float]  # the errors that a day in this state may show, all equally likely


class Kind(Protocol):
    """A lasting fault of one sensor among several. Add one to KINDS in kinds.py."""

    def states(self, mast: Comparison) -> list[State]:
        """What it adds to the daily chain."""

    def fit(self, sensor: Comparison, inside: Mask) -> Fit:
        """`sensor` covers the spell, which is `inside`, and the time that leads up to it."""


def log_likelihood(slices: Readings, climate: Climate, values: Singles, rows: slice) -> float:
    """Of the whole mast, with these values in place of the slices' own."""
    covariance = climate.levels + ANY_WEATHER + TOLERANCE**2 * np.eye(len(values))
    prediction = predict(values - slices.baseline[:, rows], slices.cells[rows], covariance)
    weight = min(1, slices.step / MEMORY) * (TAILS + prediction.present) / 2
    return float(-weight @ np.log(TAILS + prediction.distance))
