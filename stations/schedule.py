"""When a logger read, and when it should have: its step may change, and its phase with each restart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stations.clock import DAY
from stations.grid import JITTER, SHORTEST_STEP, phase_of

Seconds = NDArray[np.int64]

# Equal intervals in a row that show a new step. Fewer may be readings that were lost.
SHORTEST_RUN = 12
# Of a sensor's readings. A shorter spell at a finer step is not worth a grid that is mostly empty.
LEAST_SHARE = 0.1
# A table beyond both of these would exhaust memory.
MOST_CELLS = 30_000_000
MOST_CELLS_A_READING = 10


class Schedule(NamedTuple):
    readings: Seconds  # in order, none twice
    steps: Seconds  # the step in force after each reading

    @property
    def finest_step(self) -> int:
        steps, counts = np.unique(self.steps, return_counts=True)
        return int(steps[counts >= min(LEAST_SHARE * len(self.steps), counts.max())][0])

    def phase_at(self, step: int) -> int:
        return phase_of(self.readings[self.steps == step], step)

    def gaps(self, first: int, last: int) -> Seconds:
        """The times of the readings that are missing, from `first` to `last`."""
        times, steps = self
        # A time within half a step of the next reading is that reading's, come early or late.
        inside = (2 * np.diff(times) - steps[:-1] - 1) // (2 * steps[:-1])
        counts = np.append(inside, (last - times[-1]) // steps[-1]).clip(0)
        after = np.repeat(np.arange(len(times)), counts)
        nth = np.arange(len(after)) - (counts.cumsum() - counts)[after] + 1
        leading = np.arange(times[0] - steps[0], first - 1, -steps[0])[::-1]
        return np.concatenate([leading, times[after] + nth * steps[after]])


def schedule_of(readings: Seconds, otherwise: int) -> Schedule:
    """`otherwise` is the step of a sensor that has only one reading."""
    if len(readings) < 2:
        return Schedule(readings, np.array([otherwise]))
    minutes = np.rint(np.diff(readings) / SHORTEST_STEP).astype(np.int64)
    intervals = (minutes * SHORTEST_STEP).clip(SHORTEST_STEP, DAY)
    firsts = np.flatnonzero(np.diff(intervals, prepend=0))
    lengths = np.diff(firsts, append=len(intervals))
    usual = _usual(intervals)
    # The usual step resumes as soon as it is seen twice running.
    holds = lengths >= np.where(intervals[firsts] == usual, 2, SHORTEST_RUN)
    if not holds.any():
        return Schedule(readings, np.full(len(readings), usual))
    starts = firsts[holds]
    in_force = (starts.searchsorted(np.arange(len(readings)), "right") - 1).clip(0)
    return Schedule(readings, intervals[starts][in_force])


def schedule_beside(readings: Seconds, step: int) -> Schedule:
    """`step` is assumed where the readings are too few to tell a slower logger from one with gaps."""
    is_even = len(readings) > 2 and np.diff(readings).std() <= JITTER
    if len(readings) > SHORTEST_RUN or is_even:
        return schedule_of(readings, step)
    return Schedule(readings, np.full(len(readings), step))


def _usual(intervals: Seconds) -> int:
    commonest = int(np.bincount(intervals // SHORTEST_STEP).argmax()) * SHORTEST_STEP
    near = intervals[4 * np.abs(intervals - commonest) <= commonest]
    # Stamps that wander by minutes make the commonest interval a matter of chance, but not the mean.
    wanders = 2 * np.count_nonzero(near == commonest) < len(near)
    return round(near.mean() / SHORTEST_STEP) * SHORTEST_STEP if wanders else commonest


def finest_grid(schedules: Sequence[Schedule]) -> tuple[int, int]:
    """The step and phase for a station's model. A few readings set them only if no sensor has more."""

    def rank(own: Schedule) -> tuple[int, ...]:
        count = len(own.readings)
        return count < 2, count <= SHORTEST_RUN, own.finest_step, -count

    finest = min(schedules, key=rank)
    return finest.finest_step, finest.phase_at(finest.finest_step)


def most_cells(readings: int) -> int:
    return max(MOST_CELLS, MOST_CELLS_A_READING * readings)
