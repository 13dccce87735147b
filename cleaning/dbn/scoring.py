"""Comparing flags with labels, reading by reading. Masks are one sensor's, along time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


class Counts(NamedTuple):
    """True and false positives and negatives. A ratio is None where it is undefined."""

    tp: int
    fp: int
    fn: int
    tn: int

    @property
    def precision(self) -> float | None:
        return _share(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float | None:
        return _share(self.tp, self.tp + self.fn)

    @property
    def f1(self) -> float | None:
        return _share(2 * self.tp, 2 * self.tp + self.fp + self.fn)

    @property
    def false_positive_rate(self) -> float | None:
        return _share(self.fp, self.fp + self.tn)

    @property
    def unflagged_share(self) -> float | None:
        """How much an expert who reviews only the flags is spared."""
        return _share(self.fn + self.tn, sum(self))


def total(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(Counts(0, 0, 0, 0), *counts, strict=True)))


def count(flagged: Mask, faulty: Mask, scored: Mask) -> Counts:
    """Only the readings in `scored` are counted."""
    flags, faults = flagged & scored, faulty & scored
    hits, flag_count, fault_count, readings = (
        int(np.count_nonzero(mask)) for mask in (flags & faults, flags, faults, scored)
    )
    return Counts(hits, flag_count - hits, fault_count - hits, readings - flag_count - fault_count + hits)


def widen(flagged: Mask, faulty: Mask, trivial: Mask, reach: int) -> Mask:
    """The paper's class widening: each correct flag of a non-trivial fault spreads `reach` steps each way.

    It consults the labels, so it is a way of scoring and never a published flag.
    """
    if reach < 0:
        raise ValueError(f"The reach of widening cannot be negative: {reach}.")
    length = len(flagged)
    reach = min(reach, length)
    seeds_before = np.append(0, np.cumsum(flagged & faulty & ~trivial))
    rows = np.arange(length)
    near_seed = seeds_before[np.minimum(rows + reach + 1, length)] > seeds_before[np.maximum(rows - reach, 0)]
    return flagged | near_seed
