"""A lasting offset, such as a wrong calibration or a damp connector.

error = offset
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.tower.survey.comparison import Comparison, Fit, State


class Offset(NamedTuple):
    least: float = 1.4  # °C; sound sensors wander by less
    greatest: float = 25.0
    sizes: int = 9

    def states(self, mast: Comparison) -> list[State]:
        sizes = np.geomspace(self.least, self.greatest, self.sizes)
        return [(sign * sizes).tolist() for sign in (1, -1)]

    def fit(self, sensor: Comparison, inside: Mask) -> Fit:
        (offset,) = sensor.regress([np.ones(1)], inside)
        return Fit(Reason.OFFSET, abs(offset), offset)
