"""Whether two runs of readings can be downloads of one logger."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# One export may drop the seconds or a decimal that another keeps.
SAME_TIME = 59  # seconds
SAME_VALUE = 0.06  # °C
# Fewer conflicts than this are a logger being handled, or a line that was edited.
MOST_STRAY_CONFLICTS = 12
MOST_CONFLICTING_SHARE = 0.1
LEAST_AGREEING = 24  # readings: fewer can agree by chance


class Readings(NamedTuple):
    """One sensor's, in order of time."""

    seconds: NDArray[np.int64]
    values: NDArray[np.float64]
    lines: NDArray[np.int64]

    def take(self, which: np.ndarray) -> "Readings":
        return Readings(self.seconds[which], self.values[which], self.lines[which])


class Overlap(NamedTuple):
    """For each of the later readings."""

    repeated: NDArray[np.bool_]  # the earlier run has a reading at its time
    conflicting: NDArray[np.bool_]  # it differs from that one, or falls between two of the earlier run's

    @property
    def is_two_loggers(self) -> bool:
        conflicts, shared = self.conflicting.sum(), (self.repeated | self.conflicting).sum()
        return bool(conflicts > max(MOST_STRAY_CONFLICTS, MOST_CONFLICTING_SHARE * shared))

    @property
    def is_one_logger(self) -> bool:
        return not self.is_two_loggers and bool((self.repeated & ~self.conflicting).sum() >= LEAST_AGREEING)


def overlap(earlier: Readings, later: Readings) -> Overlap:
    times = earlier.seconds
    following = times.searchsorted(later.seconds)
    before, after = (following - 1).clip(0), following.clip(max=len(times) - 1)
    nearest = np.where(later.seconds - times[before] < times[after] - later.seconds, before, after)
    step = np.median(np.diff(times)) if len(times) > 1 else np.inf
    repeated = np.abs(times[nearest] - later.seconds) <= min(SAME_TIME, step / 2)
    differs = np.abs(earlier.values[nearest] - later.values) > SAME_VALUE
    # Readings that fill a gap in the earlier run contradict nothing.
    between = (before < after) & (times[after] - times[before] < 1.5 * step)
    return Overlap(repeated, np.where(repeated, differs, between))


def joined(earlier: Readings, later: Readings, shared: Overlap) -> Readings:
    """Where both have a reading, the earlier run's is kept."""
    both = Readings._make(map(np.concatenate, zip(earlier, later.take(~shared.repeated), strict=True)))
    return both.take(both.seconds.argsort(kind="stable"))
