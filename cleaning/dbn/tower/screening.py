"""A first rough cleaning, which needs no climate, so that the first climate is not fitted to wreckage."""

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Mask
from cleaning.dbn.tower.readings import ABSENT, Readings, middle
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

GROSS_SDS = 6.0
GROSS_DEGREES = 2.0

SPELL = 4 * DAY
JITTER_DEGREES = 0.2
JITTER_TIMES = 3.0


def screen(readings: Readings) -> Readings:
    """Without what lies grossly far from the rest of the record or of the mast, or jitters."""
    readings = readings.without(gross(readings.values))
    readings = readings.without(np.stack([gross(row) for row in readings.values - middle(readings.values)]))
    return readings.without(_jittery(readings))


def gross(values: Singles) -> Mask:
    distance = np.abs(values - middle(values.ravel()))
    return distance > GROSS_DEGREES + GROSS_SDS * MAD_TO_SD * middle(distance.ravel())


def _jittery(readings: Readings) -> Mask:
    """The spells in which a sensor's steps stray far more than its neighbours' do, and than at its best."""
    (n, rows), length = readings.values.shape, SPELL // readings.step
    changes = np.diff(readings.values, prepend=ABSENT)
    apart = np.pad(np.abs(changes - middle(changes)), ((0, 0), (0, -rows % length)), constant_values=np.nan)
    jitter = middle(apart.reshape(n, -1, length).T).T
    best = np.nanquantile(np.pad(jitter, ((0, 0), (0, 1))), 0.25, axis=1, keepdims=True)
    noisy = jitter > JITTER_DEGREES + JITTER_TIMES * np.maximum(best, middle(jitter))
    return noisy.repeat(length, axis=1)[:, :rows]
