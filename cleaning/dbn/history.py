"""The least history that a sensor needs to be evaluated, by any model and in any program."""

import numpy as np

from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Floats
from stations.clock import DAY

LEAST_COVERAGE = 0.8  # of the minimum history, so that gaps do not count against it


def readings_needed(step: int) -> float:
    return LEAST_COVERAGE * MINIMUM_HISTORY_DAYS * DAY / step


def is_enough(span: int, usable: int, step: int) -> bool:
    """`span` is the seconds from the sensor's first reading to its last, of which `usable` can be used."""
    return span + step >= MINIMUM_HISTORY_DAYS * DAY and usable >= readings_needed(step)


def has_history(readings: Floats, usable: int, step: int, spacing: int | None = None) -> bool:
    """For one sensor on a grid. `spacing` is the seconds between its readings, if that is not the step."""
    rows = np.flatnonzero(~np.isnan(readings))
    return len(rows) > 0 and is_enough(int(rows[-1] - rows[0]) * step, usable, spacing or step)
