"""Evidence that two sensors' cables are exchanged.

The whole mast's likelihood is compared with and without the exchange, so a sensor is not blamed
merely because its partner has a fault.
"""

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

SWAP = Rate(every=10_000, lasts=20)
# Residuals closer together than these are not separate evidence.
LEVEL_MEMORY = 5 * HOUR
STEP_MEMORY = 4 * HOUR
EDGE_WEIGHT = 0.8  # of the jump as the cables are moved
TOLERANCE = 1.1  # times the pair's usual wander
# Log likelihood that a swap must earn each day, or slight miscalibration would add up to one in time.
DAILY_COST = 0.5


def weigh_swaps(
    readings: Readings, levels: Residuals, steps: Residuals, wander: Floats, sensitivity: float, last: Singles
) -> Evidence:
    """For each pair, in the order of np.triu_indices. `last`, the previous row, is moved on in place."""
    step, (first, second) = readings.step, np.triu_indices(len(wander), 1)
    values = np.concatenate([last, readings.values], axis=1)
    last[:] = values[:, -1:]
    difference = values[first] - values[second]
    now, before = difference[:, 1:], difference[:, :-1]

    tolerance = (TOLERANCE * wander[first, second, None]).astype(np.float32)
    softening = 1 / (1 + np.abs(levels.contrast) * (tolerance**2 / 2))
    level_pull, step_pull = (r.pull[first] - r.pull[second] for r in (levels, steps))
    level = _exchanged(now, levels, level_pull * softening, levels.contrast * softening)
    begun, kept, ended = (
        _exchanged(x, steps, step_pull, steps.contrast) for x in (now, now - before, -before)
    )
    kept[np.isnan(kept)] = 0
    log_ratio = sensitivity * (min(1, step / LEVEL_MEMORY) * level + min(1, step / STEP_MEMORY) * kept)
    begin, stay, end = Evidence.steady(SWAP, step, log_ratio - DAILY_COST * step / DAY)
    return Evidence(
        begin * likelihood_ratio(EDGE_WEIGHT * begun), stay, end * likelihood_ratio(EDGE_WEIGHT * ended)
    )


def _exchanged(amount: Singles, residuals: Residuals, pull: Singles, contrast: Singles) -> Singles:
    """The log likelihood ratio of moving this amount from each pair's first sensor to its second."""
    change = amount * (amount * contrast - 2 * pull)
    return -residuals.power * np.log(np.maximum(1 + change / residuals.distance, 1e-6))
