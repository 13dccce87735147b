"""A lost shield, or a logger that has fallen to the ground.

    error = strength × (sun × sunshine + offset)

The day's strength is 0 under cloud. The offset is the cooling of a bare sensor under a clear night sky.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.tower.survey.comparison import Comparison, Fit, State


class Sun(NamedTuple):
    warming: float = 3.5  # °C at noon on a clear day
    cooling: float = 0.25  # of the warming, at night on the ground
    cost: float = 2.0

    def states(self, mast: Comparison) -> list[State]:
        noon, ground = (
            self.warming * mast.sunshine,
            self.warming * ((1 + self.cooling) * mast.sunshine - self.cooling),
        )
        return [[0.0, 0.35 * noon, 0.65 * noon, noon, 1.6 * noon], [0.0, 0.5 * ground, ground, 2 * ground]]

    def fit(self, sensor: Comparison, inside: Mask) -> Fit:
        sun, offset = sensor.regress([sensor.sunshine, np.ones(1)], inside)
        if offset > 0:
            (sun,), offset = sensor.regress([sensor.sunshine], inside), 0.0
        cost = self.cost if sun > -1.5 * offset else np.inf
        return Fit(
            Reason.SUN, 0.8 * sun, offset, sun=sun, strengths=(0.0, 0.5, 1.0, 1.0, 1.6, 2.2), cost=cost
        )
