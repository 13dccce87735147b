"""Sensors that stop at the end of their range, as some do near −40 °C, while the air goes on.

The end is a value at which readings pile up, over many visits, with next to none beyond it. A reading
there is wrong unless the air is known to be there too:

    odds = (((reading − estimate)² + sd²) / harmless_miss²)²
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.readings import Findings
from cleaning.dbn.tower.tables import Singles

STUCK_SPELLS = 2  # the pile must stand without its longest visits, which may be a stuck sensor
LEAST_PILE = 10


class Saturation(NamedTuple):
    # No probe stops between these, but a room or melting snow piles readings up there.
    mildest_floor: float = -5.0
    mildest_ceiling: float = 35.0
    band: float = 0.5  # °C: how far the end of a range wanders
    pile: float = 1.2  # readings at the limit, against those in the next four bands
    leak: float = 0.12  # readings in the four bands beyond it, against those at it or in the next four
    farthest: float = 0.3  # the share of readings that may lie beyond, as faults
    harmless_miss: float = 0.7  # °C


SATURATION = Saturation()


def fit_reach(values: Singles) -> Floats:
    """(2, sensor, 1): the lowest and highest readings that can still follow the air."""
    low, high = _floors(values), -_floors(-values)
    return np.array(
        [
            np.where(low < SATURATION.mildest_floor, low, -np.inf),
            np.where(high > SATURATION.mildest_ceiling, high, np.inf),
        ]
    )[..., None]


def saturated(values: Singles, reach: Floats) -> Mask:
    if not np.isfinite(reach).any():
        return np.zeros(values.shape, bool)
    width = 3 * SATURATION.band
    return (values < reach[0]) & (values > reach[0] - width) | (values > reach[1]) & (
        values < reach[1] + width
    )


def judge_saturated(values: Singles, reach: Floats, estimate: Singles, sd: Singles) -> Findings:
    findings, pinned = Findings.of(np.zeros_like(values), Reason.PINNED), saturated(values, reach)
    odds = (((values - estimate)[pinned] ** 2 + sd[pinned] ** 2) / SATURATION.harmless_miss**2) ** 2
    findings.probability[pinned] = odds / (1 + odds)
    return findings


def _floors(values: Singles) -> Floats:
    """A mast's probes are often of one make, so a pile at another's limit counts, whatever lies beyond it."""
    own = np.array([_floor(row) for row in values])
    shared = own[np.isfinite(own)] - SATURATION.band
    return np.array(
        [floor if floor > -np.inf else _floor(row, shared) for floor, row in zip(own, values, strict=True)]
    )


def _floor(values: Singles, known: Floats | None = None) -> float:
    """Just above the value at which readings pile up; −∞ if there is none."""
    if known is not None and not len(known):
        return -np.inf
    values, band = values[np.isfinite(values)], SATURATION.band
    ordered = np.sort(values)
    candidates = (
        np.unique(ordered[: int(SATURATION.farthest * len(ordered))].round(1)) if known is None else known
    )
    below, at, above = np.diff(
        np.searchsorted(ordered, candidates + band * np.array([[-5], [-1], [1], [5]])), axis=0
    )
    is_end = (below < SATURATION.leak * np.minimum(at, above)) | (known is not None)
    at = at * ((at > SATURATION.pile * above) & is_end & (above >= LEAST_PILE))
    if not at.any():
        return -np.inf
    centre = candidates[at.argmax()]
    pile = np.abs(values - centre) <= band
    visits = np.sort(np.diff(runs(pile)).ravel())
    if visits[:-STUCK_SPELLS].sum() < max(LEAST_PILE, above[at.argmax()] / 2):
        return -np.inf
    return float(max(np.median(values[pile]), centre) + band)
