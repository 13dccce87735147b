"""A logger's wrong clock, seen in the phase of the daily cycle.

    reading(t) = air(t − shift)

A table has no longitude, so the cycle cannot say which of two phases is right. The first is taken to be,
unless it soon gives way. Readings are moved only if the sound phase holds for a third of the record, or
returns afterwards, or a label settles it.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Reason
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.clock_dating import date_shift
from cleaning.dbn.tower.survey.daily_cycle import (
    PHASE,
    RADIANS,
    Cycle,
    Phases,
    by_season,
    shifted_spells,
    steadiness,
    unit_length,
)
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import EARLIER_ODDS, period_odds, sound_period

WEEK = 7


class Clock(NamedTuple):
    least_share: float = 0.2  # of the record, for the first phase to be taken for the right one
    trusted_share: float = 1 / 3  # and for the readings after it to be moved


CLOCK = Clock()


def find_clock(readings: Readings, labelled: Labelled) -> list[Regime]:
    """`labelled` is by sensor and row."""
    cycle = Cycle.of(readings)
    if cycle.observed.sum() < PHASE.days_around:
        return []
    # From 1 on a day labelled faulty at every sensor, to −1 on one labelled sound.
    said = (labelled.faulty * 1.0 - labelled.sound).mean(axis=0)[readings.times.searchsorted(cycle.times)]
    against, phases = cycle.days.mean(said) * cycle.observed, cycle.phases
    rho, usual = steadiness(phases) * cycle.observed, np.full_like(phases, _sound_phase(phases, against))
    for _ in range(2):  # against one phase all year, and then against the season's
        sound, shifted = cycle.observed, list(shifted_spells(phases * usual.conj(), rho))
        for spell in shifted:
            sound[spell.days] = False
        usual, agreement = by_season(phases * sound, cycle.days.times)
        rho = np.minimum(rho, agreement)
    regimes = []
    for spell in shifted if sound.any() else ():
        rows, shift, sd = date_shift(readings, cycle, sound, spell)
        is_vouched = against[spell.days].sum() > against[sound].sum()
        is_trusted = (
            sound[: spell.days.start].any() and sound.sum() >= CLOCK.trusted_share * cycle.observed.sum()
        )
        is_bounded = sound[: spell.days.start].any() and sound[spell.days.stop :].any()
        for sensor in range(len(readings.values)) if rows.start < rows.stop else ():
            regime = Regime.over(readings.times, sensor, rows, Reason.CLOCK, spell.probability)
            regimes.append(
                regime._replace(sd=sd, shift=shift, is_kept=not (is_vouched or is_trusted or is_bounded))
            )
    return regimes


def _sound_phase(phases: Phases, against: Floats) -> complex:
    weeks = np.pad(phases, (0, -len(phases) % WEEK)).reshape(-1, WEEK).mean(axis=1)
    weeks = weeks[np.abs(weeks) >= np.abs(weeks).max() / 2]

    def are_alike(others: np.ndarray) -> np.ndarray:
        return np.abs(np.angle(weeks[:, None] * others.conj())) < RADIANS * PHASE.least_shift / 2

    alike = are_alike(weeks)
    prior = -np.log(EARLIER_ODDS) * (alike.mean(axis=1) < CLOCK.least_share)
    prior += period_odds(alike, are_alike(phases) @ against / (np.abs(against).sum() + 1))
    return complex(unit_length(weeks[alike[sound_period(alike, prior)]].sum()))
