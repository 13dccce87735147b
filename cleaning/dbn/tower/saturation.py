"""Sensors that stop at the end of their range, as some do near −40 °C, while the air goes on."""

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.tower.readings import Findings, runs
from cleaning.dbn.tower.tables import Singles

BAND = 0.5  # °C: how far the end of a range wanders
LEAST_PILE = 10
STUCK_SPELLS = 2  # the pile must stand without its longest visits, which may be a stuck sensor
PILE = 1.2  # readings at the limit, against those in the next four bands
LEAK = 0.12  # readings in the four bands beyond it, against those at it or in the next four
FARTHEST = 0.3  # the share of readings that may lie beyond, as faults
HARMLESS_MISS = 0.9  # °C


def fit_reach(values: Singles) -> Floats:
    """(2, sensor, 1): the lowest and highest readings that can still follow the air."""
    return np.array([[[_floor(row)] for row in values], [[-_floor(-row)] for row in values]])


def saturated(values: Singles, reach: Floats) -> Mask:
    return (values < reach[0]) | (values > reach[1])


def judge_saturated(values: Singles, reach: Floats, estimate: Singles, sd: Singles) -> Findings:
    """A reading at the limit is wrong unless the air is known to be there too."""
    odds = np.where(saturated(values, reach), ((values - estimate) ** 2 + sd**2) / HARMLESS_MISS**2, 0) ** 2
    return Findings.of(odds / (1 + odds), Reason.RANGE)


def _floor(values: Singles) -> float:
    """Just above the value at which readings pile up with next to none below; −∞ if there is none."""
    values = values[np.isfinite(values)]
    ordered = np.sort(values)
    candidates = np.unique(ordered[: int(FARTHEST * len(ordered))].round(1))
    edges = np.searchsorted(ordered, candidates + BAND * np.array([[-5], [-1], [1], [5]]))
    below, at, above = np.diff(edges, axis=0)
    at = at * ((at > PILE * above) & (below < LEAK * np.minimum(at, above)) & (above >= LEAST_PILE))
    if not at.any():
        return -np.inf
    centre = candidates[at.argmax()]
    pile = np.abs(values - centre) <= BAND
    visits = np.sort(np.diff(runs(pile)).ravel())
    if visits[:-STUCK_SPELLS].sum() < max(LEAST_PILE, above[at.argmax()] / 2):
        return -np.inf
    return float(max(np.median(values[pile]), centre) + BAND)
