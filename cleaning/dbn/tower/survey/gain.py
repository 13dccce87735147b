"""A wrong gain, as from the wrong multiplier or excitation in a logger's program.

error = (gain − 1) × air, in °C
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.tower.survey.comparison import Comparison, Fit, State


class Gain(NamedTuple):
    least: float = 0.15  # of the slope; a thermometer's height alone changes its range by a tenth
    cost: float = 2.0

    def states(self, mast: Comparison) -> list[State]:
        return [[sign * times * self.least * mast.air for times in (1.3, 2.3)] for sign in (1, -1)]

    def fit(self, sensor: Comparison, inside: Mask) -> Fit:
        (slope,) = sensor.regress([sensor.air], inside)
        size = abs(slope) * np.nanquantile(np.abs(sensor.air[inside]), 0.8)
        # A reading that has all but stopped following the air cannot be scaled back.
        return Fit(Reason.GAIN, size, slope=slope, cost=self.cost if slope > -0.6 else np.inf)
