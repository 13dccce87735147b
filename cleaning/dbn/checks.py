"""The checks that need no history: sentinels and range."""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.interface import Codes, Flag, Floats, Limits, Mask, Reason, Series, State, Verdicts
from stations.limits import ERROR_CODES

# A value outside the limits that is at least this large is an error code, as -6999 and 9999 are.
SMALLEST_ERROR_CODE = 99.0
SENTINEL_TOLERANCE = 1e-4
# Air falls under the first only in winter on the Antarctic plateau, where it is mostly under the second.
PLATEAU_EXTREME, PLATEAU_WINTER = -80.0, -60.0  # °C


def obvious_faults(values: Floats, limits: Sequence[Limits]) -> Codes:
    """SENTINEL, RANGE or NONE for each reading."""
    reasons = np.zeros(values.shape, np.uint8)
    for column, reason, (low, high, sentinels) in zip(values.T, reasons.T, limits, strict=True):
        outside = np.flatnonzero((column < low) | (column > high))
        is_code = np.abs(column[outside]) >= SMALLEST_ERROR_CODE
        reason[outside] = np.where(is_code, Reason.SENTINEL, Reason.RANGE)
        cold = np.flatnonzero(column < PLATEAU_EXTREME)
        is_listed = (np.abs(column[cold, None] - ERROR_CODES) < SENTINEL_TOLERANCE).any(axis=1)
        reason[cold[is_listed]] = Reason.SENTINEL
        for sentinel in sentinels:
            reason[np.abs(column - sentinel) < SENTINEL_TOLERANCE] = Reason.SENTINEL
    return reasons


def check_only(series: Series, limits: Sequence[Limits]) -> Verdicts:
    """The verdicts of a station that has no model yet."""
    reason = obvious_faults(series.values, limits)
    reason[_too_cold_for_the_site(series.values, reason == Reason.NONE)] = Reason.RANGE
    failed = reason != Reason.NONE
    flag = np.select([failed, np.isnan(series.values)], [Flag.FAIL, Flag.MISSING], Flag.NOT_EVALUATED)
    state = np.where(failed, State.VERY_BAD, State.NONE)
    unknown = np.full(reason.shape, np.nan, np.float32)
    probability = np.where(failed, np.float32(1), unknown)
    return Verdicts(
        flag.astype(np.uint8), state.astype(np.uint8), reason, probability, unknown, unknown.copy()
    )


def _too_cold_for_the_site(values: Floats, passed: Mask) -> Mask:
    """The plateau's extremes, from a sensor whose other readings are all warmer than the plateau's winter."""
    extreme, others = passed & (values < PLATEAU_EXTREME), passed & (values >= PLATEAU_EXTREME)
    return extreme & others.any(axis=0) & ~(others & (values < PLATEAU_WINTER)).any(axis=0)
