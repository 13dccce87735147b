"""A wrong clock, from an hour to a year, as the lag at which a sensor follows its references.

    reading(t) = air(t − shift)

A sensor that stops following them at any lag has a slipping clock if that leads to a shift, whether the
shift is found here or has been corrected. Otherwise its fault is unknown.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.findings import Finding
from cleaning.dbn.network.lag_path import LagPath, Spell
from cleaning.dbn.network.lags import Changes
from cleaning.dbn.network.shifts import SHIFTS, home_of, is_lost, shift_of
from cleaning.dbn.network.tracks import Labels, Track
from cleaning.dbn.spans import covered
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import likeliest_edge, student
from stations.clock import DAY, HOUR

LONGEST_STEP = 4 * HOUR  # a longer one hides the gusts that time a clock
EDGE_DAYS = 3  # on either side of where the path changes lag
LEAST_SD = 0.1  # °C
SHIFT_SD = 0.1  # hours
PROBABILITY = 0.99  # of a fault, in a spell that is shifted or follows the references at no lag


def find_clocks(
    own: Track, references: Sequence[Track], labels: Labels, confirm: Callable[[Regime], bool]
) -> list[Finding]:
    """A shift that `confirm` rejects is taken for none."""
    references = [other for other in references if len(other.times)]
    if (
        not references
        or len(own.times) < 2
        or own.times[-1] - own.times[0] < 2 * DAY
        or own.step > LONGEST_STEP
    ):
        return []
    changes = Changes.of(own, references)
    path = LagPath.of(changes)
    home = home_of(path.spells, changes, labels)

    def shifted(spell: Spell) -> Spell:
        hours, rows = shift_of(spell, home, changes), changes.days.slices(spell.days.start, spell.days.stop)
        if not abs(hours) * HOUR >= own.step / 2:
            return spell._replace(lag=0 * hours)
        regime = Regime.over(changes.times, 0, rows, Reason.CLOCK, PROBABILITY)._replace(
            shift=round(hours * HOUR)
        )
        return spell._replace(lag=hours if confirm(regime) else math.nan)

    spells = _joined(list(map(shifted, path.spells)))
    spells = _joined(_without_blanks(spells, home, changes, labels))
    rows = [0, *(_edge(*pair, changes) for pair in pairwise(spells)), len(changes.times)]
    findings = []
    for place, (spell, (first, stop)) in enumerate(zip(spells, pairwise(rows), strict=True)):
        if spell.lag == 0 or first >= stop:
            continue
        regime = Regime.over(changes.times, 0, slice(first, stop), Reason.CLOCK, PROBABILITY)
        if stop < len(changes.times):
            regime = regime._replace(end=int(changes.times[stop]) - 1)
        if not math.isnan(spell.lag):
            sd = _repair_sd(spell.lag, own.step, changes)
            regime = regime._replace(shift=round(spell.lag * HOUR), sd=sd)
        elif not _is_beside_shift(place, spells, changes, labels):
            regime = regime._replace(
                reason=Reason.UNKNOWN, sd=float(np.nanstd(changes.daily.own)), is_kept=True
            )
        findings.append(Finding(regime, path.evidence_against(home.lag, spell.days)))
    return findings


def with_clocks_undone(track: Track, regimes: Sequence[Regime]) -> Track:
    """Without the readings in any other regime, nor those whose true time lies outside their own."""
    parts = [track.without((regime.start, regime.end) for regime in regimes)]
    for regime in regimes:
        if regime.reason == Reason.CLOCK and regime.shift:
            moved = track.between(regime.start, regime.end)
            moved = moved._replace(times=moved.times - regime.shift)
            parts.append(moved.only(covered(moved.times, [(regime.start, regime.end)])))
    times, values = map(np.concatenate, zip(*parts, strict=True))
    return Track(times, values).only(np.argsort(times, kind="stable"))


def _is_far(spell: Spell) -> bool:
    return abs(spell.lag) >= SHIFTS.slight


def _is_beside_shift(place: int, spells: list[Spell], changes: Changes, labels: Labels) -> bool:
    """A correction takes a shift out of the readings, but the clock was wrong there all the same."""
    rows = changes.days.slices(spells[place].days.start, spells[place].days.stop)
    before, after = changes.times.take([rows.start - 1, rows.stop], mode="clip")
    edges = (edge for *ends, shift in labels.shifts if abs(shift) >= SHIFTS.slight * HOUR for edge in ends)
    return any(map(_is_far, spells[max(place - 1, 0) : place + 2])) or any(
        before - EDGE_DAYS * DAY <= edge <= after + EDGE_DAYS * DAY for edge in edges
    )


def _joined(spells: list[Spell]) -> list[Spell]:
    """Neighbours of one shift, or of none, are one spell. Large shifts are known only to the hour."""
    joined = spells[:1]
    for spell in spells[1:]:
        last = joined[-1]
        if abs(last.lag - spell.lag) <= _is_far(spell) or (math.isnan(last.lag) and math.isnan(spell.lag)):
            longer = max(last, spell, key=lambda one: one.length)
            joined[-1] = Spell(slice(last.days.start, spell.days.stop), longer.lag)
        else:
            joined.append(spell)
    return joined


def _without_blanks(spells: list[Spell], home: Spell, changes: Changes, labels: Labels) -> list[Spell]:
    """A spell with no lag takes that of those beside it, unless the clock changed in it or it is lost."""

    def lag_of(place: int, spell: Spell) -> float:
        beside = [*spells[max(place - 1, 0) : place], *spells[place + 1 : place + 2]]
        if not math.isnan(spell.lag) or not beside:
            return float(np.nan_to_num(spell.lag))
        if _is_beside_shift(place, spells, changes, labels):
            is_steady = any(map(_is_far, beside)) and abs(beside[0].lag - beside[-1].lag) <= 1
            is_brief = len(beside) == 2 or spell.length < 2 * SHIFTS.least_lost_days
            return beside[0].lag if is_steady and is_brief else math.nan
        return math.nan if is_lost(spell, home, changes) else beside[0].lag

    return [spell._replace(lag=lag_of(place, spell)) for place, spell in enumerate(spells)]


def _repair_sd(shift: float, step: int, changes: Changes) -> float:
    """A shift that is no whole number of steps leaves each reading a part of a step out."""
    left = abs(shift * HOUR - round(shift * HOUR / step) * step) / HOUR + SHIFT_SD
    return math.hypot(LEAST_SD, left * float(np.nanstd(changes.strides.own)) / changes.stride)


def _edge(before: Spell, after: Spell, changes: Changes) -> int:
    """The first of the sensor's rows that is in `after`."""
    day = after.days.start
    if math.isnan(before.lag + after.lag):
        return changes.days.slices(day, day).start
    rows = changes.days.slices(
        day - min(EDGE_DAYS, before.length // 2), day + min(EDGE_DAYS, after.length // 2)
    )
    hours, (own, air) = changes.hours[rows], changes.strides
    misses = [own[hours] - air.take(hours - round(spell.lag), mode="clip") for spell in (before, after)]
    scale = np.nanmean(np.append(np.fmin(*np.abs(misses)), LEAST_SD)) + LEAST_SD
    # Halved, as each change overlaps the next.
    log_ratio = (student(misses[1], scale) - student(misses[0], scale)) / 2
    return rows.start + likeliest_edge(log_ratio, np.zeros_like(log_ratio))
