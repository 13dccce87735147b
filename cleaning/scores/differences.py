"""Where a candidate's verdicts differ from those of the model in use, and whom the labels support.

Most labels are that model's own episodes, confirmed. It agrees with them to the reading by construction, so
where a fault begins and ends says nothing of which model is better.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask
from cleaning.dbn.spans import runs

CLEARLY_MORE = 1.2


class Differences(NamedTuple):
    """Counts of readings."""

    caught: int = 0  # labelled bad, and missed by the model in use
    cleared: int = 0  # good, and flagged by the model in use
    lost: int = 0  # in faults that the model in use finds and the candidate mostly misses
    alarms: int = 0  # good, and flagged by the candidate away from any fault
    edges: int = 0  # of faults that both find

    @property
    def gains(self) -> int:
        return self.caught + self.cleared

    @property
    def losses(self) -> int:
        return self.lost + self.alarms

    @property
    def advice(self) -> str:
        if self.gains > CLEARLY_MORE * self.losses:
            return "promote"
        return "keep" if self.losses > CLEARLY_MORE * self.gains else "either"


def differences(current: Mask, candidate: Mask, faulty: Mask, scored: Mask) -> Differences:
    """Masks are (time, sensor); the first two are each model's flags."""
    found, touching = np.zeros_like(faulty), np.zeros_like(faulty)
    for sensor in range(faulty.shape[1]):
        theirs, ours, bad = current[:, sensor], candidate[:, sensor], faulty[:, sensor]
        for first, stop in runs(bad):
            found[first:stop, sensor] = 2 * ours[first:stop].sum() >= theirs[first:stop].sum()
        for first, stop in runs(ours):
            touching[first:stop, sensor] = 2 * bad[first:stop].sum() >= stop - first
    added, dropped = scored & candidate & ~current, scored & current & ~candidate
    masks = (
        added & faulty,
        dropped & ~faulty,
        dropped & faulty & ~found,
        added & ~faulty & ~touching,
        dropped & faulty & found | added & ~faulty & touching,
    )
    return Differences(*(int(mask.sum()) for mask in masks))
