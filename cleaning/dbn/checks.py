"""The checks that need no history: sentinels and range."""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.interface import Codes, Flag, Floats, Limits, Reason, Series, State, Verdicts

# Each of the loggers' error codes (-6999, -888.88, 9999 and the like) is at least this large.
SMALLEST_ERROR_CODE = 99.0
SENTINEL_TOLERANCE = 1e-4


def obvious_faults(values: Floats, limits: Sequence[Limits]) -> Codes:
    """SENTINEL, RANGE or NONE for each reading."""
    reasons = np.zeros(values.shape, np.uint8)
    for column, reason, (low, high, sentinels) in zip(values.T, reasons.T, limits, strict=True):
        outside = np.flatnonzero((column < low) | (column > high))
        is_code = np.abs(column[outside]) >= SMALLEST_ERROR_CODE
        reason[outside] = np.where(is_code, Reason.SENTINEL, Reason.RANGE)
        for sentinel in sentinels:
            reason[np.abs(column - sentinel) < SENTINEL_TOLERANCE] = Reason.SENTINEL
    return reasons


def check_only(series: Series, limits: Sequence[Limits]) -> Verdicts:
    """The verdicts of a station that has no model yet."""
    reason = obvious_faults(series.values, limits)
    failed = reason != Reason.NONE
    flag = np.select([failed, np.isnan(series.values)], [Flag.FAIL, Flag.MISSING], Flag.NOT_EVALUATED)
    state = np.where(failed, State.VERY_BAD, State.NONE)
    unknown = np.full(reason.shape, np.nan, np.float32)
    probability = np.where(failed, np.float32(1), unknown)
    return Verdicts(
        flag.astype(np.uint8), state.astype(np.uint8), reason, probability, unknown, unknown.copy()
    )
