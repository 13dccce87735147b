"""What a kind of fault is given, and what it gives the chain."""

from typing import NamedTuple, Protocol

import numpy as np

from cleaning.dbn.interface import Arrays, Floats, Mask, Reason
from cleaning.dbn.tower.chain import Evidence
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import Singles
from stations.clock import HOUR

# Residuals closer together than these are not separate evidence.
LEVEL_MEMORY = 5 * HOUR
STEP_MEMORY = HOUR // 2


class Situation(NamedTuple):
    readings: Readings
    levels: Residuals  # these two with the tolerance of harmless differences
    steps: Residuals
    exact_levels: Residuals
    exact_steps: Residuals
    jump_surprise: Singles  # one over the density of each step, if the sensor is sound
    sunshine: Singles  # (time,)
    wander: Floats  # (sensor, sensor): how far two sound sensors stray from each other, °C
    afresh: Mask  # (time,): so many rows were skipped that the chain starts again
    surveyed: Mask  # (time,): the survey has given its word on the slow faults
    sensitivity: float

    @property
    def step(self) -> int:
        return self.readings.step

    @property
    def alone(self) -> Mask:
        return self.levels.present < 2

    def weight(self, memory: int) -> float:
        """The power that a row's likelihood ratio is raised to."""
        return self.sensitivity * min(1, self.step / memory)


class Weighed(NamedTuple):
    evidence: Evidence  # (state, time)
    harm: Singles | float = 1.0  # the probability, in each state, that the error is large enough to matter


class Kind(Protocol):
    """A named tuple of its parameters. Unless it says otherwise, it has a state for each sensor."""

    @property
    def reason(self) -> Reason: ...

    def start(self, sensors: int) -> Arrays:
        """What it carries from one row to the next. `weigh` moves it on in place."""

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed: ...

    def blames(self, sensors: int) -> Mask:
        """(state, sensor)"""


def each_sensor(sensors: int) -> Mask:
    return np.eye(sensors, dtype=bool)


def shifted(residuals: Residuals, mean: Singles | float, variance: Singles | float) -> Singles:
    """The log likelihood ratio of a fault that adds an error with this mean and variance."""
    error, spread, power = residuals.error, residuals.spread, residuals.power
    wider = spread + residuals.freedom * variance
    ratio = (1 + error**2 / spread) / (1 + (error - mean) ** 2 / wider)
    return power * np.log(ratio) + 0.5 * np.log(spread / wider)
