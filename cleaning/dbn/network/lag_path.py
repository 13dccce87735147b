"""Parting a record into spells of one lag each, and spells that follow the references at none.

A day's evidence for a lag is −log(1 − r²), with r the correlation of the changes at that lag. It does not
depend on their size, so no offset, gain or sun can pass for a clock. Viterbi's path gives the spells.
"""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from cleaning.dbn.network.lags import BETWEEN, FINE, HOURS_A_DAY, NEAR, Changes
from cleaning.dbn.tower.tables import Integers

DECOYS = HOURS_A_DAY * np.array([-5, -3, 3, 5])  # lags at which only the daily cycle should match


class Weights(NamedTuple):
    strides: float = 3.0  # half the number of separate changes in a day
    daily: float = 0.7  # the same, of the changes since yesterday
    gusts: float = 1.5
    greatest_correlation: float = 0.98
    switch: float = 14.0  # log odds against a change of lag
    unrelated: float = 0.4  # of the best lag's evidence, which chance alone gives
    margin: float = 0.7  # a day, by which a lag must beat the daily cycle alone


WEIGHTS = Weights()


class Spell(NamedTuple):
    days: slice
    lag: float  # hours; NaN where there is none

    @property
    def length(self) -> int:
        return self.days.stop - self.days.start


class LagPath(NamedTuple):
    spells: list[Spell]
    fine: Floats  # (lag of FINE, day): the evidence
    followed: Floats  # (day,): the evidence along the path

    @classmethod
    def of(cls, changes: Changes) -> Self:
        far = changes.far_lags()
        lags = np.concatenate([FINE, far, [np.nan]])
        seen = changes.days.total(np.isfinite(changes.strides.own[changes.hours]) * 2 / HOURS_A_DAY)
        weights = WEIGHTS.strides, WEIGHTS.daily, WEIGHTS.gusts
        evidence = np.zeros((len(lags) - 1 + len(DECOYS), len(seen)))
        for weight, pair in zip(weights, (changes.strides, changes.daily, changes.gusts), strict=True):
            whole = changes.by_day(pair, np.concatenate([NEAR, far, DECOYS]))
            fits = np.vstack([BETWEEN @ whole[: len(NEAR)], whole[len(NEAR) :]]).clip(0, 1)
            evidence -= weight * np.log1p(-((WEIGHTS.greatest_correlation * fits) ** 2))
        evidence, decoys = np.split(evidence, [-len(DECOYS)])
        unrelated = np.maximum(WEIGHTS.unrelated * evidence.max(axis=0), decoys.mean(axis=0) + WEIGHTS.margin)
        evidence = np.vstack([evidence, unrelated * evidence.any(axis=0)]) * np.minimum(seen, 1)
        path = _viterbi(np.ascontiguousarray(evidence.T), WEIGHTS.switch)
        edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
        spells = [Spell(slice(first, stop), float(lags[path[first]])) for first, stop in pairwise(edges)]
        return cls(spells, evidence[: len(FINE)], evidence[path, np.arange(len(path))])

    def evidence_against(self, lag: float, days: slice) -> float:
        return float((self.followed - self.fine[np.abs(FINE - lag).argmin()])[days].sum())


@compiled
def _viterbi(evidence: Floats, switch: float) -> Integers:
    """The likeliest state on each day. `evidence` is (day, state)."""
    days, states = evidence.shape
    score, came_from = np.zeros(states), np.empty((days, states), np.int64)
    for day in range(days):
        best = score.argmax()
        moved = score[best] - switch
        for state in range(states):
            came_from[day, state] = state if score[state] >= moved else best
            score[state] = max(score[state], moved) + evidence[day, state]
    path, state = np.empty(days, np.int64), int(score.argmax())
    for day in range(days - 1, -1, -1):
        path[day], state = state, came_from[day, state]
    return path
