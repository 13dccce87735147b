"""Any other large error, such as one sensor's own wrong clock.

residual ~ Normal(0, size²)
"""

from typing import NamedTuple

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, each_sensor, shifted


class Unknown(NamedTuple):
    reason: Reason = Reason.UNKNOWN
    rate: Rate = Rate(every=1e6, lasts=5)
    size: float = 8.0  # °C

    def start(self, sensors: int) -> Arrays:
        return {}

    def blames(self, sensors: int) -> Mask:
        return each_sensor(sensors)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        log_ratio = situation.weight(LEVEL_MEMORY) * shifted(situation.levels, 0.0, self.size**2)
        return Weighed(Evidence.steady(self.rate, situation.step, log_ratio))
