"""Which of a record's lags is the site's own, and which of the others are a clock's.

A slope or a slow shield gives a site a lag of under an hour, from which shifts are counted.
"""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.network.lag_path import Spell
from cleaning.dbn.network.lags import HOURS_A_DAY, Changes
from cleaning.dbn.network.tracks import Labels
from cleaning.dbn.tower.survey.agreement import LABEL_WEIGHT
from cleaning.dbn.tower.survey.spells import EARLIER_ODDS, LONG_ENOUGH, student

NO_HOME = Spell(slice(0, 0), 0.0)
OTHER_DAYS = HOURS_A_DAY * np.r_[-16:-2, 3:17]


class Shifts(NamedTuple):
    site_lag: float = 0.4  # hours: its scale
    longest_site_lag: float = 0.9
    least: float = 0.7  # hours
    slight: float = 2.5  # hours: sun or snow on a probe can mimic less,
    least_slight_days: int = 14  # so it must last,
    gust_share: float = 0.6  # show this much of itself in the gusts,
    liveliness: float = 1.4  # and leave their size within this factor
    least_z: float = 5.0  # of the gusts' correlation at a larger shift, against chance
    least_gain: float = 2.0  # times the correlation with no shift
    least_agreement: float = 0.45  # of the changes since yesterday, once it is undone
    lost_share: float = 0.35  # of its usual agreement, below which a sensor no longer follows its references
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
            - LABEL_WEIGHT * labels.against(changes.times, inside)
        )

    home = max(near, key=log_odds, default=NO_HOME)
    is_late_itself = min(abs(home.lag), abs(changes.gust_lag(home.days, 0))) > SHIFTS.longest_site_lag
    return NO_HOME if is_late_itself else home


def shift_of(spell: Spell, home: Spell, changes: Changes) -> float:
    """In hours; 0 if there is none, and NaN if nothing can be said."""
    days, shift = spell.days, spell.lag - home.lag
    if math.isnan(shift) or abs(shift) < SHIFTS.least:
        return 0 * shift
    lag = round(spell.lag)
    by_gusts = changes.gust_lag(days, lag) - (changes.gust_lag(home.days, 0) if home.length else 0.0)
    if abs(shift) < SHIFTS.slight:
        livelier = changes.liveliness(days, lag) / changes.liveliness(home.days, 0) if home.length else 1.0
        is_shown = (
            by_gusts / shift > SHIFTS.gust_share
            and abs(by_gusts) >= SHIFTS.least
            and spell.length >= SHIFTS.least_slight_days
            and abs(np.log(livelier)) < np.log(SHIFTS.liveliness)
        )
        return round((shift + by_gusts) / 2) if is_shown else 0.0
    if not _stands_out(days, lag, changes):
        return math.nan
    return round(by_gusts) if abs(by_gusts - round(by_gusts)) < SHIFTS.site_lag else round(2 * by_gusts) / 2


def is_lost(spell: Spell, home: Spell, changes: Changes) -> bool:
    """Whether a sensor that once followed its references has stopped, in its gusts and from day to day."""
    usual, now = (
        np.array([changes.over(pair, days, [0])[0] for pair in (changes.daily, changes.gusts)])
        for days in (home.days, spell.days)
    )
    return bool(
        spell.length >= SHIFTS.least_lost_days
        and usual[0] > SHIFTS.least_agreement
        and changes.over(changes.daily, spell.days, [0]).any()
        and (now < SHIFTS.lost_share * usual).all()
    )


def _stands_out(days: slice, lag: int, changes: Changes) -> bool:
    """Of thousands of lags some match by chance, so this must stand out from those whole days away."""
    moved, unmoved, *by_chance = changes.over(changes.gusts, days, [lag, 0, *(lag + OTHER_DAYS)])
    chance = np.sqrt(np.sum(np.square(by_chance)) / max(np.count_nonzero(by_chance), 1))
    agreement, unshifted = changes.over(changes.daily, days, [lag, 0])
    # The changes since yesterday go on agreeing through a shift of some hours, but not of a day.
    left = SHIFTS.least_gain * unshifted * (abs(lag) > 0.75 * HOURS_A_DAY)
    return bool(
        moved > max(SHIFTS.least_z * chance, SHIFTS.least_gain * unmoved)
        and agreement > max(SHIFTS.least_agreement, left)
    )
