"""A logger that moves far less than its neighbours: under snow, indoors or covered.

    sound:   log(a day's movement / the references') ~ Student(this sensor's usual, its scatter)
    damped:  anything from a half to a fiftieth of that

Shallow snow lets half of the air's movement through, which a sensor alone would take for calm weather.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Floats, Reason
from cleaning.dbn.network.findings import Finding
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.readings import middle
from cleaning.dbn.tower.stuck_and_buried import STILLNESS
from cleaning.dbn.tower.survey.indoors import INDOORS
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import chance_of_fault, likeliest_edge, mixture, spells, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

STRIDE = 2 * HOUR


class Damping(NamedTuple):
    rate: Rate = Rate(every=3000, lasts=30)
    at_first: float = 0.02  # the chance that a record opens so
    shallowest: float = 0.55  # of the usual movement
    deepest: float = 0.02
    covered: float = 0.2  # the most that it may move if it is neither as cold as snow nor as warm as a room
    least_scatter: float = 0.15  # of the log ratio
    calmest_site: float = 0.6  # of its references' movement; one that seems calmer was damped throughout
    bare_days: float = 0.1  # the share of a burial's days on which wind or thaw uncovers it
    floor: float = 0.05  # °C of movement that rounding hides


DAMPING = Damping()


def find_damped(own: Track, references: Sequence[Track], are_strangers: bool) -> list[Finding]:
    """Strangers may have another climate, beside which only a room or deep snow can be told."""
    own = own.thinned(STRIDE)
    if len(own.times) < 2:
        return []
    is_stride = np.diff(own.times) <= max(STRIDE, own.step) * 1.5
    theirs = np.abs(np.diff([other.at(own.times) for other in references]))
    mine = np.where(is_stride & np.isfinite(theirs).any(axis=0), np.abs(np.diff(own.values)), np.nan)
    days = Days.of(own.times[1:], DAY // 2)
    air = _lively(np.log(days.mean(theirs + 0 * mine) + DAMPING.floor))
    ratio = np.log(days.mean(mine) + DAMPING.floor) - air
    observed = ~np.isnan(ratio) & (days.total(np.isfinite(mine) * 1) * max(STRIDE, own.step) >= DAY / 3)
    if not observed.any():
        return []
    usual = max(np.quantile(ratio[observed], 0.6), np.log(DAMPING.calmest_site))
    lively = ratio[observed & (ratio > usual + np.log(DAMPING.shallowest))]
    scatter = np.hypot(MAD_TO_SD * np.median(np.append(np.abs(lively - usual), 0.3)), DAMPING.least_scatter)
    log_ratio = _weigh(ratio - usual, scatter) * observed
    chance = chance_of_fault(Evidence.steady(DAMPING.rate, DAY, log_ratio[None]), DAMPING.at_first)
    findings = []
    for spell, probability in spells(chance, observed):
        share, rows = np.exp(np.nanmedian(ratio[spell]) - usual), days.slices(spell.start, spell.stop)
        reason = _name(own.values[1:][rows], share)
        is_room = reason == Reason.INDOORS and np.nanmedian(mine[rows]) < INDOORS.room_change
        is_deep = reason == Reason.SNOW and share < DAMPING.covered
        if share < DAMPING.shallowest and (is_room or is_deep or not are_strangers):
            rows = _dated(mine, np.exp(usual) * middle(theirs) + DAMPING.floor, share, rows, DAY // own.step)
            regime = Regime.over(own.times, 0, rows, reason, probability)
            findings.append(Finding(regime, float(np.nansum(log_ratio[spell]))))
    return findings


def _lively(movements: Floats) -> Floats:
    """Each day's upper quartile among the references, rounded down, as many may be buried together."""
    count = np.isfinite(movements).sum(axis=0, keepdims=True)
    return np.take_along_axis(np.sort(movements, axis=0), 3 * np.maximum(count - 1, 0) // 4, axis=0)[0]


def _weigh(ratio: Singles, scatter: float) -> Singles:
    sound = student(ratio, scatter) + np.log(3 / 8)
    within = -np.logaddexp(0, np.nan_to_num(ratio - np.log(DAMPING.shallowest)) / (scatter / 2))
    return (
        mixture(DAMPING.bare_days, sound, within - np.log(np.log(DAMPING.shallowest / DAMPING.deepest)))
        - sound
    )


def _name(values: Singles, share: float) -> Reason:
    low, centre, high = np.quantile(values, [0.2, 0.5, 0.8])
    if high - low < INDOORS.frozen and abs(centre) > STILLNESS.melting:
        return Reason.NONE  # a stuck value is the station's own to date
    if high < STILLNESS.melting:
        return Reason.SNOW
    if abs(centre - INDOORS.room) < 2 * INDOORS.room_sd and share < INDOORS.liveliest:
        return Reason.INDOORS
    return Reason.FLAT if share < DAMPING.covered else Reason.NONE


def _dated(moved: Singles, air: Singles, share: float, rows: slice, reach: int) -> slice:
    """From changes to the readings on either side of them."""
    log_ratio = student(moved, np.sqrt(share) * air / 2) - student(moved, air)
    inward = min(reach, (rows.stop - rows.start) // 2)

    def edge(low: int, high: int, sign: int) -> int:
        return low + likeliest_edge(sign * log_ratio[low:high], np.zeros_like(log_ratio[low:high]))

    first = edge(max(rows.start - reach, 0), rows.start + inward, 1) if rows.start else 0
    stop = edge(rows.stop - inward, rows.stop + reach, -1) if rows.stop < len(moved) else len(moved)
    return slice(first, max(stop, first) + 1)
