"""The least history that a sensor needs to be evaluated, by any model and in any program."""

import numpy as np

from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Floats
from stations.clock import DAY, HOUR

LEAST_COVERAGE = 0.8  # of the minimum history, so that gaps do not count against it
TOO_SLOW = 8 * HOUR


def is_too_slow(own_step: int, step: int) -> bool:
    """Among faster sensors the models mistake such a one's daily cycle for faults, so it is not evaluated."""
    return own_step >= TOO_SLOW and own_step > step


def readings_needed(step: int) -> float:
    return LEAST_COVERAGE * MINIMUM_HISTORY_DAYS * DAY / step


def is_enough(span: int, usable: int, step: int) -> bool:
    """`span` is the seconds from the sensor's first reading to its last, of which `usable` can be used."""
    return span + step >= MINIMUM_HISTORY_DAYS * DAY and usable >= readings_needed(step)


def spacing_of(readings: Floats, step: int) -> int:
    """A sensor's usual step, on a grid that may be finer."""
    gaps = np.diff(np.flatnonzero(~np.isnan(readings)))
    return min(int(np.bincount(gaps).argmax()) * step, DAY) if len(gaps) else step


def has_history(readings: Floats, usable: int, step: int) -> bool:
    """For one sensor on a grid, which may be finer than its own step."""
    rows = np.flatnonzero(~np.isnan(readings))
    if len(rows) < 2:
        return False
    spacing = spacing_of(readings, step)
    return not is_too_slow(spacing, step) and is_enough(int(rows[-1] - rows[0]) * step, usable, spacing)
