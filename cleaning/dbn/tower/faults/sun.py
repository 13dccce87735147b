"""A lost sun shield.

residual ~ Normal(warming × sunshine, warming_sd² × sunshine), or 0 under cloud
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, each_sensor, shifted


class Sun(NamedTuple):
    reason: Reason = Reason.SUN
    rate: Rate = Rate(every=3000, lasts=15)
    warming: float = 4.0  # °C at noon
    warming_sd: float = 1.5
    overcast: float = 0.15  # the share of daylight in which it does not show

    def start(self, sensors: int) -> Arrays:
        return {}

    def blames(self, sensors: int) -> Mask:
        return each_sensor(sensors)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        sun = situation.sunshine
        clear = likelihood_ratio(shifted(situation.levels, self.warming * sun, self.warming_sd**2 * sun))
        log_ratio = situation.weight(LEVEL_MEMORY) * np.log(self.overcast + (1 - self.overcast) * clear)
        return Weighed(Evidence.steady(self.rate, situation.step, log_ratio))
