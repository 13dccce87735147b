"""Which of a record's lags is the site's own, and which of the others are a clock's.

A slope or a slow shield gives a site a lag of under an hour, from which shifts are counted.
"""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.network.lag_path import Spell
from cleaning.dbn.network.lags import HOURS_A_DAY, Changes
from cleaning.dbn.network.tracks import Labels
from cleaning.dbn.spans import covered
from cleaning.dbn.tower.survey.spells import EARLIER_ODDS, LABEL_WEIGHT, LONG_ENOUGH, student

NO_HOME = Spell(slice(0, 0), 0.0)
OTHER_DAYS = HOURS_A_DAY * np.r_[-16:-2, 3:17]
LEAST_CHANCE = 0.01


class Shifts(NamedTuple):
    site_lag: float = 0.4  # hours: its scale
    longest_site_lag: float = 0.9
    least: float = 0.7  # hours
    slight: float = 2.5  # hours: sun or snow on a probe can mimic less,
    least_slight_days: int = 21  # so it must last,
    gust_share: float = 0.6  # show this much of itself in the gusts,
    liveliness: float = 1.4  # and leave their size within this factor
    least_z: float = 5.0  # of the correlations at a larger shift, against chance
    brevity: float = 18.0  # over its days, added to that: a brief spell can be placed in many ways
    least_near_z: float = 3.0  # the same, of the few that the daily cycle shows too,
    within_a_day: int = 18  # which are those under so many hours
    least_gain: float = 2.0  # times the correlation with no shift
    least_agreement: float = 0.45  # of the changes since yesterday, once it is undone
    restored: float = 0.5  # of the gusts' usual correlation, that undoing it must give back
    close: float = 0.6  # the gusts' correlation among neighbours so close that none is an hour late
    following: float = 0.7  # the usual agreement of a sensor whose loss of it is a fault
    lost_share: float = 0.3  # of its usual agreement, below which a sensor no longer follows its references
    least_lost_days: int = 10  # a cold pool can last nearly as long


SHIFTS = Shifts()


def home_of(spells: list[Spell], changes: Changes, labels: Labels) -> Spell:
    """The spell whose lag is the site's own: small, early and lasting."""
    near, days = [spell for spell in spells if abs(spell.lag) < SHIFTS.slight], spells[-1].days.stop

    def log_odds(spell: Spell) -> float:
        alike = [other for other in near if abs(other.lag - spell.lag) < SHIFTS.least]
        inside = np.isin(changes.days.number, np.r_[tuple(other.days for other in alike)])
        return float(
            student(np.array(spell.lag), SHIFTS.site_lag)
            + np.log(min(sum(other.length for other in alike) / days, LONG_ENOUGH))
            + np.log(EARLIER_ODDS) * (near[0] in alike) * (1 + (near[-1] in alike))
            + LONG_ENOUGH * spell.length / days
            - LABEL_WEIGHT * labels.against(changes.times, inside, covered(changes.times, labels.of_clock))
        )

    home = max(near, key=log_odds, default=NO_HOME)
    is_close = changes.over(changes.gusts, home.days, [round(home.lag)])[0] > SHIFTS.close
    lag = min(abs(home.lag), abs(changes.gust_lag(home.days, 0)))
    return NO_HOME if lag > SHIFTS.longest_site_lag * (1 if is_close else 2) else home


def shift_of(spell: Spell, home: Spell, changes: Changes) -> float:
    """In hours; 0 if there is none, and NaN if nothing can be said."""
    days, shift = spell.days, spell.lag - home.lag
    if math.isnan(shift) or abs(shift) < SHIFTS.least:
        return 0 * shift
    lag = round(spell.lag)
    best = changes.gust_lag(days, lag)
    by_gusts = best - (changes.gust_lag(home.days, 0) if home.length else 0.0)
    if abs(shift) < SHIFTS.slight:
        livelier = changes.liveliness(days, lag) / changes.liveliness(home.days, 0) if home.length else 1.0
        is_shown = (
            by_gusts / shift > SHIFTS.gust_share
            and abs(by_gusts) >= SHIFTS.least
            and spell.length >= SHIFTS.least_slight_days
            and abs(np.log(livelier)) < np.log(SHIFTS.liveliness)
        )
        return round((shift + by_gusts) / 2) if is_shown else 0.0
    if not _stands_out(days, round(best), home, changes):
        return math.nan
    return round((by_gusts + best) / 2)  # the site's own lag is known no better than it differs from none


def is_lost(spell: Spell, home: Spell, changes: Changes) -> bool:
    """Whether a sensor that once followed its references has stopped, in its gusts and from day to day."""
    usual, now = (
        np.array([changes.over(pair, days, [0])[0] for pair in (changes.daily, changes.gusts)])
        for days in (home.days, spell.days)
    )
    return bool(
        spell.length >= SHIFTS.least_lost_days
        and usual[0] > SHIFTS.following
        and changes.over(changes.daily, spell.days, [0]).any()
        and (now < SHIFTS.lost_share * usual).all()
    )


def _stands_out(days: slice, lag: int, home: Spell, changes: Changes) -> bool:
    """Of thousands of lags some match by chance, so this must stand out from those whole days away."""
    (moved, unmoved, gusts_z), (agreement, unshifted, daily_z) = (
        _match(changes.over(pair, days, [lag, 0, *(lag + OTHER_DAYS)]))
        for pair in (changes.gusts, changes.daily)
    )
    (usual,), z = changes.over(changes.gusts, home.days, [0]), max(gusts_z, (gusts_z + daily_z) / np.sqrt(2))
    if (
        moved < max(SHIFTS.least_gain * unmoved, SHIFTS.restored * usual)
        or agreement < SHIFTS.least_agreement
    ):
        return False
    if abs(lag) < SHIFTS.within_a_day:
        return bool(z > SHIFTS.least_near_z)
    # A record that agrees at both lags, here or in its sound part, is blurred and not shifted.
    in_step, at_this_lag = changes.over(changes.daily, home.days, [0, lag])
    is_blurred = agreement < SHIFTS.least_gain * unshifted or in_step < SHIFTS.least_gain * at_this_lag
    return bool(z > SHIFTS.least_z + SHIFTS.brevity / (days.stop - days.start) and not is_blurred)


def _match(correlations: Floats) -> tuple[float, float, float]:
    """The first two, and the first as a multiple of the size of the rest."""
    moved, unmoved, *by_chance = correlations.tolist()
    chance = np.sqrt(np.sum(np.square(by_chance)) / max(np.count_nonzero(by_chance), 1))
    return moved, unmoved, moved / max(chance, LEAST_CHANCE)
