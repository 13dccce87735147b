"""Keeping gross faults out of training. In the paper an expert had already removed them."""

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Floats, Mask
from stations.clock import DAY

STUCK_SECONDS = DAY // 2
STUCK_READINGS = 6
SEASON_DAYS = 45
WILD_DEVIATIONS = 6.0
NEVER_WILD = 15.0  # °C: a front can do this where the weather is otherwise steady


def gross_faults(readings: Floats, step: int) -> Mask:
    """Stuck readings first, since a long run of one error code would be the season's median."""
    stuck = _stuck(readings, step)
    return stuck | _wild(np.where(stuck, np.nan, readings), step)


def _stuck(readings: Floats, step: int) -> Mask:
    rows = np.flatnonzero(np.isfinite(readings))
    firsts = np.flatnonzero(np.diff(readings[rows], prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(rows))
    seconds = (rows[firsts + lengths - 1] - rows[firsts]) * step
    stuck = np.zeros(len(readings), bool)
    stuck[rows] = np.repeat((lengths >= STUCK_READINGS) & (seconds >= STUCK_SECONDS), lengths)
    return stuck


def _wild(readings: Floats, step: int) -> Mask:
    """Far from the median of the weeks around, by those weeks' own robust spread."""
    wild = np.zeros(len(readings), bool)
    rows = np.flatnonzero(np.isfinite(readings))
    if not len(rows):
        return wild
    for season in np.array_split(rows, max(len(rows) * step // (SEASON_DAYS * DAY), 1)):
        distance = np.abs(readings[season] - np.median(readings[season]))
        wild[season] = distance > max(WILD_DEVIATIONS * MAD_TO_SD * np.median(distance), NEVER_WILD)
    return wild
