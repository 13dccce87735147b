"""From the spells that were found on a mast to regimes: named, dated, and with what undoes them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.sunshine import sunshine
from cleaning.dbn.tower.survey.agreement import Labelled, standing_sun, suspect_days
from cleaning.dbn.tower.survey.comparison import Comparison, Fit
from cleaning.dbn.tower.survey.copied import Twins, copy_regimes
from cleaning.dbn.tower.survey.daily_chain import Spell
from cleaning.dbn.tower.survey.dating import unwitnessed_end
from cleaning.dbn.tower.survey.field_log import Change
from cleaning.dbn.tower.survey.lasting import Found, find_lasting
from cleaning.dbn.tower.survey.mast import Mast
from cleaning.dbn.tower.survey.naming import Account, account_for
from cleaning.dbn.tower.survey.regime import KNOT_SPACING, Regime, Survey
from cleaning.dbn.tower.survey.slices import Days, slices_of

LEAST_SD = 0.15  # °C: the references' own doubt
ROUGH_EDGE = 2  # days
STEADYING_SLICES = 8  # a knot leans on the fault's overall size as on this many slices of its own


def survey_mast(
    readings: Readings,
    days: Days,
    noon: float,
    labelled: Labelled,
    twins: list[Twins],
    changes: Mapping[int, Sequence[Change]],
) -> tuple[list[Regime], Mask]:
    """The regimes, and by sensor and day what is amiss but has none.

    The climate is fitted twice: to the days that roughly agree, then to all that the first search left.
    """
    slices = slices_of(readings)
    sun = sunshine(slices.times, noon)
    # Twins agree perfectly, and would pass for the soundest regime of all.
    twinned = np.zeros(slices.values.shape, bool)
    for pair, rows, _ in twins:
        twinned[
            list(pair), slice(*slices.times.searchsorted(readings.times[[rows.start, rows.stop - 1]]))
        ] = True
    rough = suspect_days(slices.without(twinned), days, sun, labelled)
    set_apart = list(copy_regimes(readings, days, labelled, rough, twins)) if twins else []
    for sensor, warming in enumerate(standing_sun(slices, sun)):
        if warming and not labelled.sound[sensor].any():
            whole = Regime.over(readings.times, sensor, slice(0, len(readings.times)), Reason.SUN, 0.9)
            set_apart.append(whole._replace(sun=warming, sd=2 * LEAST_SD))
    if set_apart:
        readings = readings.without(Survey(tuple(set_apart)).repairs(readings, noon).findings.faulty)
        slices = slices_of(readings)
    mast = Mast.fit(readings, slices, days, labelled, rough)._replace(changes=changes)
    found = find_lasting(mast)
    suspect = _widened(found.suspect, _faults(mast, found)[0], rough, days)
    if (suspect != rough).any():
        mast = Mast.fit(readings, slices, days, labelled, suspect)._replace(changes=changes)
        found = find_lasting(mast)
    faults, unnamed = _faults(mast, found)
    return [*_disagreements(mast, found), *faults, *set_apart], unnamed


def _widened(suspect: Mask, regimes: list[Regime], rough: Mask, days: Days) -> Mask:
    """Back to where each drift began, and over all of each rough spell in which a fault was found."""
    suspect = suspect.copy()
    for regime in regimes:
        first, last = days.of_rows(np.array([regime.start, regime.end]))
        suspect[regime.sensor, first : last + 1] = True
    for was, now in zip(rough, suspect, strict=True):
        for first, stop in runs(was):
            # A fault in the other regime may reach a day or two into this one.
            edge = min(ROUGH_EDGE, (stop - first) // 4)
            now[first:stop] |= now[first + edge : stop - edge].any()
    return suspect


def _faults(mast: Mast, found: Found) -> tuple[list[Regime], Mask]:
    """The regimes; and the days that no kind accounts for, which are left to the quick chain."""
    against_references = cache(lambda sensor: _compare(mast, found, [sensor]))
    regimes, unnamed = [], found.set_aside.copy()
    for spell in found.spells(mast.days.total(np.isfinite(mast.slices.values) * 1) > 0):
        account = account_for(mast, against_references(spell.sensor), spell, found.suspect)
        if not (account and account.is_steady):
            unnamed[spell.sensor, spell.days] = True
        elif account.is_fault:
            for regime in _regime(mast, spell, account):
                regimes += unwitnessed_end(regime, account.sensor, mast.readings)
    return regimes, unnamed


def _disagreements(mast: Mast, found: Found) -> Iterator[Regime]:
    """Each sensor is given half of the difference, so that the quick chain can still watch both."""
    for spell, other in found.undecided:
        if account := account_for(mast, _compare(mast, found, [spell.sensor, other]), spell, found.suspect):
            for whole in _regime(mast, spell, account._replace(fit=account.fit._replace(slope=0.0, sun=0.0))):
                witnessed = unwitnessed_end(whole, account.sensor, mast.readings)[0]
                for sensor, share in ((spell.sensor, 0.5), (other, -0.5)):
                    offsets = tuple(share * offset for offset in whole.offsets)
                    yield witnessed._replace(
                        sensor=sensor,
                        reason=Reason.DISAGREE,
                        probability=whole.probability / 2,
                        offsets=offsets,
                    )


def _compare(mast: Mast, found: Found, sensors: list[int]) -> Comparison:
    """With these sensors as they were logged, and the others repaired or left out."""
    values = found.references.values.copy()
    values[sensors] = np.where(
        found.set_aside[sensors][:, mast.days.number], ABSENT, mast.slices.values[sensors]
    )
    return Comparison.of(mast.slices._replace(values=values), mast.climate)


def _regime(mast: Mast, spell: Spell, account: Account) -> Iterator[Regime]:
    fit, sensor = account.fit, account.sensor
    rows = mast.rows_of(spell, fit)
    if rows.start >= rows.stop:
        return
    regime = Regime.over(mast.readings.times, spell.sensor, rows, fit.reason, spell.probability)
    within = (sensor.times >= regime.start) & (sensor.times <= regime.end) & ~np.isnan(sensor.error)
    if fit.reason == Reason.SUN:
        yield regime._replace(
            sun=fit.sun, offsets=(fit.offset,), sd=float(np.hypot(2 * LEAST_SD, fit.offset))
        )
    elif within.any():
        offsets, sd = _follow(regime.start, fit, sensor, within, mast.days)
        yield regime._replace(gain=1 + fit.slope, offsets=offsets, sd=sd / (1 + fit.slope))


def _follow(
    start: int, fit: Fit, sensor: Comparison, within: Mask, days: Days
) -> tuple[tuple[float, ...], float]:
    """The offset at each knot, and the doubt in it.

    A fault's size wanders, but so do the references, so half of the variance that is seen is laid to them.
    """
    limit = 3 * sensor.scale + fit.size
    left = np.clip(sensor.error - fit.errors(sensor), -limit, limit)[within]
    weights, times = 1 / sensor.spread[within], sensor.times[within]
    knots = np.arange(start, times[-1] + KNOT_SPACING, KNOT_SPACING)
    nearest = np.rint((times - start) / KNOT_SPACING).astype(int)
    sums, totals = (
        np.convolve(np.bincount(nearest, w, len(knots)), [1, 2, 1])[1:-1] for w in (weights * left, weights)
    )
    wander = sums / (totals + STEADYING_SLICES * np.median(weights))
    _, day = np.unique(days.of_rows(times), return_inverse=True)
    misses = np.bincount(day, weights * (left - wander[nearest])) / np.bincount(day, weights)
    sd = np.sqrt(LEAST_SD**2 + (np.mean(misses**2) + np.mean(wander**2)) / 2)
    return tuple((fit.offsets(knots) + wander).tolist()), float(sd)
