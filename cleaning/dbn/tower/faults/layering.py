"""No fault: in an inversion, or as a cold pool drains, sound sensors part for some hours.

    residual ~ Normal(0, (times × its usual scale)²), at whichever sensor that fits best

It competes with the faults, so that their probability allows for the weather that looks like them.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, shifted


class Layering(NamedTuple):
    reason: Reason = Reason.NONE
    rate: Rate = Rate(every=30, lasts=0.5)
    times: float = 4.0
    mixing: float = 1.0  # how far the midday sun ends it

    def start(self, sensors: int) -> Arrays:
        return {}

    def blames(self, sensors: int) -> Mask:
        return np.zeros((1, sensors), bool)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        levels = situation.levels
        best = np.fmax.reduce(shifted(levels, 0.0, self.times**2 * levels.spread / levels.freedom))
        # The sun mixes the air, and an inversion takes two sensors to show.
        log_ratio = (
            situation.weight(LEVEL_MEMORY) * best * (1 - self.mixing * situation.sunshine) * ~situation.alone
        )
        return Weighed(Evidence.steady(self.rate, situation.step, log_ratio[None]))


COLD_POOL = Layering(rate=Rate(every=300, lasts=4), times=2.5, mixing=0.0)
