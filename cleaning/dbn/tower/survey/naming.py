"""Which kind of fault accounts for a spell, and whether that account is good enough to act on."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask
from cleaning.dbn.tower.survey import kinds
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.comparison import Comparison, Fit
from cleaning.dbn.tower.survey.daily_chain import SOUND_BIASES, Spell, log_mean, log_sum
from cleaning.dbn.tower.survey.mast import Mast
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import student

LEAST_SLICES = 3
LEAST_LEAD = 7  # days


class Naming(NamedTuple):
    least_size: float = 1.3  # °C; sound sensors wander by less
    least_scales: float = 3.0  # times the usual scatter, up to twice the least size
    daily_wander: float = 0.6  # °C: of a fault's size, and of the references
    steady_scales: float = 2.5  # times the usual scatter, that a good account may miss a slice by,
    steady_share: float = 0.15  # besides this share of the fault's size
    unsteady: float = 0.25  # the share of slices that it may miss by more
    rejected_share: float = 0.3  # of its squared error, which labelled good clears the rest


NAMING = Naming()


class Account(NamedTuple):
    fit: Fit
    sensor: Comparison  # over the spell and the time that leads up to it
    inside: Mask  # the spell itself
    labelled: Labelled  # over the same time

    @property
    def is_fault(self) -> bool:
        """An expert's word on part of it decides, whatever its size."""
        weights = self.fit.errors(self.sensor) ** 2 * (self.inside & ~np.isnan(self.sensor.error))
        sound, faulty = (weights[mask].sum() for mask in self.labelled)
        if faulty > sound:
            return self.matters or self.fit.size >= NAMING.least_size
        return self.matters and not sound > NAMING.rejected_share * weights.sum()

    @property
    def matters(self) -> bool:
        """Whether it is larger than sound sensors wander by: anywhere and, unless it ramps, at this site."""
        seen = self.inside & ~np.isnan(self.sensor.error)
        usual = np.average(self.sensor.scale[seen], weights=self.fit.errors(self.sensor)[seen] ** 2 + 1e-9)
        at_this_site = (
            0.0 if self.fit.ramp else min(NAMING.least_scales * float(usual), 2 * NAMING.least_size)
        )
        return bool(self.fit.size >= max(NAMING.least_size, at_this_site))

    @property
    def is_steady(self) -> bool:
        """Whether the fit gives the errors well enough to repair the readings by. An inversion's does not."""
        fit, sensor = self.fit, self.sensor
        allowed = (
            NAMING.steady_scales * sensor.scale
            + NAMING.steady_share * fit.size
            + 2 * fit.sun * sensor.sunshine
        )
        left = np.abs(sensor.error - fit.errors(sensor))
        return bool((left > allowed)[self.inside & ~np.isnan(left)].mean() < NAMING.unsteady)


def account_for(mast: Mast, comparison: Comparison, spell: Spell, suspect: Mask) -> Account | None:
    """None if the sensor had no reference.

    A drift starts before it shows, so as long again is looked at before the spell, back to any other fault.
    """
    first, stop = spell.days.start, spell.days.stop
    earlier = np.flatnonzero(suspect[spell.sensor, :first])
    rows = mast.days.slices(max(2 * first - stop - LEAST_LEAD, earlier[-1] + 1 if len(earlier) else 0), stop)
    sensor, inside = comparison.part(spell.sensor, rows), mast.days.number[rows] >= first
    if np.isfinite(sensor.error[inside]).sum() < LEAST_SLICES:
        return None
    days, weights = (
        Days.of(sensor.times, float(mast.climate.noon)),
        student(SOUND_BIASES, NAMING.daily_wander),
    )

    # The day on which it begins is partly sound, which only a ramp could fit.
    clear_of_onset = ~np.isin(mast.days.number[rows], (first - 1, first))

    def log_odds(fit: Fit) -> float:
        errors = fit.errors(sensor) * (1 if fit.ramp else inside) * clear_of_onset
        faults = np.add.outer(SOUND_BIASES, np.outer(fit.strengths, errors)).astype(np.float32)
        daily = log_mean(days.total(sensor.log_ratio(faults)).swapaxes(0, 1))
        return float(log_sum(daily + weights[:, None]).sum()) - fit.cost

    labelled = Labelled(*(mask[spell.sensor, rows] for mask in mast.labelled))
    fit = max((kind.fit(sensor, inside) for kind in kinds.KINDS), key=log_odds)
    return Account(fit, sensor, inside, labelled)
