"""A bias that jumps in and out: for days, for hours, or for the moments of a loose wire's burst.

    residual = b,    with b at its onset ~ Cauchy(0, size), less its middle below `least`

With a reference it may also come and go unseen, as in a gap. A lone sensor's shows only as a jump that a
later one undoes, and a brief one also as a level that the weather seldom reaches.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Rate
from cleaning.dbn.tower.faults.bias_filter import Course, Onset, follow, harm, start_bias
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, each_sensor
from cleaning.dbn.tower.residuals import WEATHER_ALLOWANCE
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY


class Offset(NamedTuple):
    reason: Reason = Reason.OFFSET
    rate: Rate = Rate(every=3000, lasts=10)
    size: float = 4.0  # °C
    least: float = 1.8  # °C
    harmless: float = 1.3  # °C that sound sensors wander by
    wander: float = 0.1  # °C in a day
    unseen_jump: float = 0.02  # the chance that it comes or goes with no visible jump
    lone_unseen_jump: float = 0.002  # the same, of its end, with no reference
    lone_allowance: float = WEATHER_ALLOWANCE  # times the weather's spread, for a lone sensor's level

    def start(self, sensors: int) -> Arrays:
        return start_bias(sensors)

    def blames(self, sensors: int) -> Mask:
        return each_sensor(sensors)

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        levels, alone = situation.levels, situation.alone
        if self.lone_allowance != WEATHER_ALLOWANCE and alone.any():
            narrowing = np.where(alone, np.float32((self.lone_allowance / WEATHER_ALLOWANCE) ** 2), 1)
            levels = levels._replace(spread=levels.spread * narrowing)
        begins, ends = self.rate.per_row(situation.step)
        unseen_jump = np.where(alone, np.float32(self.lone_unseen_jump), np.float32(self.unseen_jump))
        weight = np.full_like(unseen_jump, situation.weight(LEVEL_MEMORY))
        course = Course(situation.step / DAY, self.wander, ends, unseen_jump, weight, situation.afresh)
        evidence, size = follow(self._onset(situation, begins), course, levels, situation.steps, saved)
        return Weighed(evidence, harm(size, self.harmless))

    def _onset(self, situation: Situation, chance: float) -> Onset:
        """Its size is this row's jump if it was seen to begin, and otherwise this row's residual."""
        levels, steps = situation.levels, situation.steps
        seen = np.fmax(self._density(steps.error) * situation.jump_surprise, 0)
        unseen = self._density(levels.error) * (self.unseen_jump * self.size * ~situation.alone).astype(
            np.float32
        )
        jumped = seen >= np.nan_to_num(unseen)
        size = np.where(jumped, steps.error, levels.error)
        variance = np.where(jumped, steps.spread / steps.freedom, levels.spread / levels.freedom)
        absent = np.isnan(size)
        size[absent] = variance[absent] = 0
        return Onset(np.float32(chance) * np.fmax(seen, unseen), size, variance, 0.0, 0.0)

    def _density(self, size: Singles) -> Singles:
        square = size**2 + 1e-4
        material = square**2 * square
        return material / (material + self.least**6) * (self.size / 2) / (self.size**2 + square)


# A thunderstorm or a foehn also jumps in, by up to 8 °C in an hour, but seldom jumps out again.
BRIEF_OFFSET = Offset(rate=Rate(every=1000, lasts=1), size=12.0, least=8.0, harmless=6.0, lone_allowance=2.0)
BURST = BRIEF_OFFSET._replace(reason=Reason.SPIKE, rate=Rate(every=300, lasts=0.08), least=6.0, harmless=4.0)
