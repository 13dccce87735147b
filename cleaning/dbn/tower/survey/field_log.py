"""What the field log tells the survey: a sensor's level is expected to change where someone changed it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Known, Mask, Reason
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.tables import Integers
from stations.clock import DAY

OF_PLACE = (Reason.OFFSET, Reason.SUN, Reason.DISAGREE)


class FieldLog(NamedTuple):
    odds: float = 300.0  # that a fault begins or ends at a logged change, and not at some other reading
    reach: int = 3 * DAY  # by which a logged time, or a spell's edge, may be out
    largest_move: float = 5.0  # °C: a greater step is a fault, wherever the sensor was moved to


FIELD_LOG = FieldLog()


class Change(NamedTuple):
    time: int  # seconds since 1970, of the first row after it
    is_move: bool


def changes_in(known: Codes, times: Integers) -> list[Change]:
    """Of one sensor."""
    rows = np.flatnonzero((known == Known.REPLACED) | (known == Known.MOVED))
    return [Change(int(times[row]), bool(known[row] == Known.MOVED)) for row in rows]


def edge_odds(changes: Sequence[Change], times: Integers) -> Floats:
    """For each row, the log odds that the changes give to an edge just before it."""
    odds = np.zeros(len(times))
    for change in changes:
        if len(times) and times[0] < change.time <= times[-1]:
            odds[times.searchsorted(change.time)] = math.log(FIELD_LOG.odds)
    return odds


def is_near(changes: Sequence[Change], time: int) -> bool:
    return any(abs(change.time - time) <= FIELD_LOG.reach for change in changes)


def is_labelled_alike(excess: np.ndarray, faulty: Mask, step: float) -> bool:
    """Whether a label faults a place's usual `excess` over its references, and not a fault within it."""
    seen = ~np.isnan(excess)
    return bool(
        (faulty & seen).any()
        and abs(np.median(excess[faulty & seen]) - np.median(excess[seen])) < abs(step) / 2
    )


def is_another_place(regime: Regime, changes: Sequence[Change], first: int, last: int) -> bool:
    """Whether it is just the time that the sensor stood elsewhere. The record is `first` to `last`."""
    if regime.reason not in OF_PLACE or np.abs(regime.offsets).max() + regime.sun > FIELD_LOG.largest_move:
        return False
    moves = [change for change in changes if change.is_move]
    came, left = is_near(moves, regime.start), is_near(moves, regime.end)
    return (
        (came or left) and (came or regime.start - first <= FIELD_LOG.reach) and (left or regime.end >= last)
    )
