"""Sensors that stop at the end of their range, as some do near −40 °C, while the air goes on."""

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.findings import runs

BAND = 0.5  # °C: how far the end of a range wanders
LEAST_VISITS = 5  # fewer is one stuck spell, not a limit
PILE = 1.2  # readings at the limit, against those in the next 4 bands
LEAK = 0.1  # readings beyond it, against those at it
FARTHEST = 0.3  # the share of readings that may lie beyond, as faults


def fit_reach(values: Floats) -> Floats:
    """(2, sensor): the lowest and highest readings that can still follow the air."""
    return np.array([[_floor(column) for column in values.T], [-_floor(-column) for column in values.T]])


def saturated(values: Floats, reach: Floats) -> Mask:
    return (values < reach[0]) | (values > reach[1])


def _floor(column: Floats) -> float:
    """Just above the value at which readings pile up with next to none below; −∞ if there is none."""
    ordered = np.sort(column[np.isfinite(column)])
    candidates = np.unique(ordered[: int(FARTHEST * len(ordered))])
    edges = np.searchsorted(ordered, candidates + BAND * np.array([[-5], [-1], [1], [5]]))
    below, at, above = np.diff(edges, axis=0)
    at = at * ((at > PILE * above) & (below < LEAK * at) & (above >= LEAST_VISITS))
    if not at.any():
        return -np.inf
    pile = np.abs(column - candidates[at.argmax()]) <= BAND
    if len(runs(pile[np.isfinite(column)])) < LEAST_VISITS:
        return -np.inf
    return float(max(np.median(column[pile]), candidates[at.argmax()]) + BAND)
