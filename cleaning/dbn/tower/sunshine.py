"""Where the sun is, as far as a table of readings can say: it has no coordinates."""

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.tables import HOURS, Integers, Singles
from stations.clock import DAY, HOUR

WARMEST_AFTER_NOON = 2 * HOUR
LONG_DAY = 0.1  # widens the day, since noon is only estimated


def noon_of(baseline: Floats) -> Floats:
    """Seconds after midnight UTC, from the phase of the daily cycle."""
    wave = baseline.mean(axis=(0, 2)) @ np.exp(2j * np.pi * np.arange(HOURS) / HOURS)
    return np.array((np.angle(wave) / (2 * np.pi) * DAY - WARMEST_AFTER_NOON) % DAY)


def sunshine(times: Integers, noon: Floats | float) -> Singles:
    """The sun's height near an equinox, from 0 to 1."""
    angle = (2 * np.pi / DAY * (times % DAY - noon)).astype(np.float32)
    return np.maximum(np.cos(angle) + LONG_DAY, 0) / (1 + LONG_DAY)
