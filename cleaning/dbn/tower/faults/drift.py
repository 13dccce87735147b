"""A bias that creeps in, and jumps out when it is mended.

    residual = b,    with b = 0 and slope ~ Normal(sign × slope, slope_sd²) at its onset

The survey sees a drift far better, so this watches only the time since the last one.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.faults.bias_filter import Course, Onset, follow, harm, start_bias
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, each_sensor
from stations.clock import DAY


class Drift(NamedTuple):
    sign: int
    reason: Reason = Reason.DRIFT
    rate: Rate = Rate(every=3000, lasts=30)
    slope: float = 0.12  # °C a day
    slope_sd: float = 0.1
    wander: float = 0.03  # °C in a day
    harmless: float = 0.7  # °C; less than for an offset, because it is going to grow
    unseen_jump: float = 0.02

    def start(self, sensors: int) -> Arrays:
        return start_bias(sensors)

    def blames(self, sensors: int) -> Mask:
        return each_sensor(sensors)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        nothing = np.zeros_like(situation.levels.error)
        if situation.surveyed.all():
            return Weighed(Evidence(nothing, nothing, nothing + 1))
        begins, ends = self.rate.per_row(situation.step)
        # A lone sensor's drift cannot be told from the weather.
        chance = nothing + ~(situation.alone | situation.surveyed) * np.float32(begins)
        onset = Onset(chance, nothing, nothing, self.sign * self.slope, self.slope_sd**2)
        unseen_jump, weight = nothing[0] + self.unseen_jump, nothing[0] + situation.weight(LEVEL_MEMORY)
        course = Course(situation.step / DAY, self.wander, ends, unseen_jump, weight, situation.afresh)
        evidence, size = follow(onset, course, situation.levels, situation.steps, saved)
        return Weighed(evidence, harm(size, self.harmless))
