"""One sensor's readings at its own stamps, since stations differ in step, phase and span."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Mask
from cleaning.dbn.spans import covered
from cleaning.dbn.tower.survey.field_log import Change
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import HOUR

LONGEST_BRIDGE = 6 * HOUR  # between two readings, for the air between them to be known
LONGEST_HOLD = HOUR  # after a reading, when the next has not come

Span = tuple[int, int]  # seconds since 1970, both ends included


class Labels(NamedTuple):
    sound: Sequence[Span] = ()
    faulty: Sequence[Span] = ()
    of_level: Sequence[Span] = ()  # those of the faulty ones that may be a wrong level
    of_clock: Sequence[Span] = ()
    changes: Sequence[Change] = ()  # from the field log
    shifts: Sequence[tuple[int, int, int]] = ()  # corrected already: the ends as logged, and the seconds

    @property
    def passing(self) -> list[Span]:
        """The faulty ones that are neither a wrong level nor a wrong clock."""
        lasting = [*self.of_level, *self.of_clock]
        return [span for span in self.faulty if not is_mostly_in(span, lasting)]

    def against(self, times: Integers, inside: Mask, faulty: Mask) -> float:
        """From 1 if they say that the times `inside` are the faulty ones, to −1 if the others are."""
        said = (faulty * 1 - covered(times, self.sound)) * np.where(inside, 1, -1)
        return float(said.sum() / max(np.abs(said).sum(), 1))


class Track(NamedTuple):
    times: Integers
    values: Singles  # never NaN

    @classmethod
    def of(cls, times: Integers, values: np.ndarray) -> Self:
        present = ~np.isnan(values)
        return cls(times[present], values[present].astype(np.float32))

    @property
    def step(self) -> int:
        return int(np.median(np.diff(self.times))) if len(self.times) > 1 else HOUR

    def only(self, chosen: Mask | Integers | slice) -> "Track":
        return Track(self.times[chosen], self.values[chosen])

    def between(self, start: int, end: int) -> "Track":
        return self.only(slice(self.times.searchsorted(start), self.times.searchsorted(end, "right")))

    def without(self, spans: Iterable[Span]) -> "Track":
        dropped = covered(self.times, spans)
        return self.only(~dropped) if dropped.any() else self

    def thinned(self, step: int) -> "Track":
        """The first reading in each `step` seconds."""
        return self.only(np.diff(self.times // step, prepend=-(2**53)) > 0)

    def at(self, times: Integers) -> Singles:
        return self.sample(times, live=False)[0]

    def sample(self, times: Integers, live: bool) -> tuple[Singles, Singles]:
        """The air at these rising times, or NaN; and its age in hours. `live` uses no later reading."""
        return _sample(self.times, self.values, times, live)


@compiled
def _sample(stamps: Integers, values: Singles, times: Integers, live: bool) -> tuple[Singles, Singles]:
    air, ages = np.full(len(times), np.nan, np.float32), np.zeros(len(times), np.float32)
    after = np.searchsorted(stamps, times[0]) if len(times) else 0
    for row, time in enumerate(times):
        while after < len(stamps) and stamps[after] <= time:
            after += 1
        if not after:
            continue
        since = time - stamps[after - 1]
        gap = stamps[after] - stamps[after - 1] if after < len(stamps) and not live else LONGEST_BRIDGE + 1
        if gap <= LONGEST_BRIDGE:
            share = since / gap
            air[row] = values[after - 1] + share * (values[after] - values[after - 1])
            # A straight line misses the air by less than a value that is held for as long.
            ages[row] = share * (1 - share) * gap / 2 / HOUR
        elif since < LONGEST_HOLD:
            air[row], ages[row] = values[after - 1], since / HOUR
    return air, ages


def overlap(one: Span, other: Span) -> int:
    return max(min(one[1], other[1]) - max(one[0], other[0]), 0)


def is_mostly_in(span: Span, others: Iterable[Span]) -> bool:
    return 2 * sum(overlap(span, other) for other in others) > span[1] - span[0]
