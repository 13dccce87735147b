"""Electrical noise. Unlike a gust, it takes back part of each step with the next.

stepₜ ~ Normal(−rebound × stepₜ₋₁, size²)
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.faults.kind import STEP_MEMORY, Situation, Weighed, each_sensor, shifted
from cleaning.dbn.tower.readings import ABSENT


class Noise(NamedTuple):
    reason: Reason = Reason.NOISE
    rate: Rate = Rate(every=100_000, lasts=3)
    size: float = 2.5  # °C
    rebound: float = 0.5

    def start(self, sensors: int) -> Arrays:
        return {"step": np.full((sensors, 1), ABSENT)}

    def blames(self, sensors: int) -> Mask:
        return each_sensor(sensors)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        steps = situation.steps
        errors = np.concatenate([saved["step"], steps.error], axis=1)
        saved["step"][:], before = errors[:, -1:], errors[:, :-1]
        log_ratio = shifted(steps, np.where(np.isnan(before), 0, -self.rebound * before), self.size**2)
        return Weighed(Evidence.steady(self.rate, situation.step, situation.weight(STEP_MEMORY) * log_ratio))
