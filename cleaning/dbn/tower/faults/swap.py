"""Two sensors' cables exchanged. It has a state for each pair.

Moving an amount x from sensor i to sensor j changes the mast's distance aᵀPa by

    x² (Pᵢᵢ + Pⱼⱼ − 2Pᵢⱼ) − 2x ((Pa)ᵢ − (Pa)ⱼ)

The whole mast's likelihood is compared, so a sensor is not blamed merely because its partner has a fault.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.faults.kind import LEVEL_MEMORY, Situation, Weighed, each_sensor
from cleaning.dbn.tower.readings import ABSENT
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR


class Swap(NamedTuple):
    reason: Reason = Reason.SWAP
    rate: Rate = Rate(every=100_000, lasts=20)
    step_memory: int = 4 * HOUR  # steps closer together are not separate evidence
    edge_weight: float = 0.8  # of the jump as the cables are moved
    tolerance: float = 1.1  # times the pair's usual wander
    daily_cost: float = 1.4  # log likelihood to earn each day, or slight miscalibration would add up to one

    def start(self, sensors: int) -> Arrays:
        return {"last": np.full((sensors, 1), ABSENT)}

    def blames(self, sensors: int) -> Mask:
        first, second = np.triu_indices(sensors, 1)
        return each_sensor(sensors)[first] | each_sensor(sensors)[second]

    def weigh(self, situation: Situation, saved: Arrays) -> Weighed:
        levels, steps, step = situation.exact_levels, situation.exact_steps, situation.step
        first, second = np.triu_indices(len(situation.wander), 1)
        values = np.concatenate([saved["last"], situation.readings.values], axis=1)
        saved["last"][:] = values[:, -1:]
        difference = values[first] - values[second]
        now, before = difference[:, 1:], difference[:, :-1]

        tolerance = (self.tolerance * situation.wander[first, second, None]).astype(np.float32)
        softening = 1 / (1 + np.abs(levels.contrast) * (tolerance**2 / 2))
        level_pull, step_pull = (r.pull[first] - r.pull[second] for r in (levels, steps))
        level = _exchanged(now, levels, level_pull * softening, levels.contrast * softening)
        begun, kept, ended = (
            _exchanged(x, steps, step_pull, steps.contrast) for x in (now, now - before, -before)
        )
        kept[np.isnan(kept)] = 0
        log_ratio = situation.weight(LEVEL_MEMORY) * level + situation.weight(self.step_memory) * kept
        begin, stay, end = Evidence.steady(
            self.rate, step, np.nan_to_num(log_ratio) - self.daily_cost * step / DAY
        )
        begun, ended = (likelihood_ratio(self.edge_weight * edge) for edge in (begun, ended))
        return Weighed(Evidence(begin * begun, stay, end * ended))


def _exchanged(amount: Singles, residuals: Residuals, pull: Singles, contrast: Singles) -> Singles:
    """The log likelihood ratio of moving this amount from each pair's first sensor to its second."""
    change = amount * (amount * contrast - 2 * pull)
    return -residuals.power * np.log(np.maximum(1 + change / residuals.distance, 1e-6))
