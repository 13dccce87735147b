"""Sound sensors wander, so a bias can be real and still too small to be worth refusing.

`chances` is (kind, sensor, time) in the order of REASONS, and is changed in place. `sizes` is the
same for the kinds that are biases.
"""

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.evidence import REASONS
from cleaning.dbn.tower.readings import REFUSE_ABOVE, runs
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

OFFSET, NOISE = REASONS.index(Reason.OFFSET), REASONS.index(Reason.NOISE)
DRIFTS = [kind for kind, reason in enumerate(REASONS) if reason == Reason.DRIFT]

MATERIAL_BIAS = 1.3  # °C
MATERIAL_DRIFT_SO_FAR = 0.7  # °C; less, because it is going to grow
# The share of its episode for which a bias must be material. A drift is then refused from its start.
OFFSET_SHARE = 0.5
DRIFT_SHARE = 0.1
POSSIBLE = 0.1  # the probability at which an episode's edges are drawn when its size is judged
BRIEFEST_LONE_OFFSET = 2 * DAY  # a storm or a foehn also jumps in and out


def forgive_readings(chances: Singles, sizes: Singles) -> None:
    chances[OFFSET] *= np.abs(sizes[OFFSET]) > MATERIAL_BIAS
    for drift in DRIFTS:
        chances[drift] *= np.abs(sizes[drift]) > MATERIAL_DRIFT_SO_FAR


def forgive_episodes(chances: Singles, sizes: Singles, step: int) -> None:
    for kind in (OFFSET, *DRIFTS):
        for chance, size in zip(chances[kind], sizes[kind], strict=True):
            _forgive_small(chance, size, OFFSET_SHARE if kind == OFFSET else DRIFT_SHARE)
    if len(chances[OFFSET]) == 1:
        _forgive_brief(chances[OFFSET, 0], BRIEFEST_LONE_OFFSET // step)
    # The last noisy step is the one that returns to a sound reading.
    chances[NOISE, :, :-1] = np.minimum(chances[NOISE, :, :-1], chances[NOISE, :, 1:])


def _forgive_small(chance: Singles, size: Singles, share: float) -> None:
    for first, stop in runs(chance > POSSIBLE):
        if (np.abs(size[first:stop]) > MATERIAL_BIAS).mean() < share:
            chance[first:stop] = 0


def _forgive_brief(chance: Singles, rows: int) -> None:
    for first, stop in runs(chance > REFUSE_ABOVE):
        if stop - first < rows:
            chance[first:stop] = POSSIBLE
