"""A lone sensor's lasting fault, which shows only against its own other years.

    month's mean, or its clear days' rise = the season's + size × [within the regime] + weather

Every run of months is tried as the regime. A lost shield is in the regime with the greater rise, and an
offset that comes and goes is undone. But a rise that shrinks may be a wrong gain, and an offset that never
ends, or fills most of the record, may be the mending of a fault. Those readings are flagged and left as
they are.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Floats, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.sunshine import sunshine
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.field_log import Change, edge_odds
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import likeliest_edge, mixture, previous_reading, student
from cleaning.dbn.tower.tables import Integers
from stations.clock import DAY, HOUR, YEAR

MONTH_DAYS = 30
LEAST_MONTHS = 18  # so that some seasons have been seen twice


class OwnRecord(NamedTuple):
    least_offset: float = 3.0  # °C; a year can be warmer than its neighbours by half of this
    least_rise: float = 1.8  # °C
    least_sds: float = 6.5  # of the size's standard error, which is too small as months are not independent
    least_months: int = 3
    clear_days: float = 0.8  # the quantile of a month's rises that stands for them
    gap_odds: float = 100.0  # that a fault begins in a gap, when someone was at the station
    weather_spell: int = 4 * DAY


OWN_RECORD = OwnRecord()


class Step(NamedTuple):
    days: slice
    size: float
    error: float
    usual: Floats  # by day, outside the regime


def find_own_faults(
    readings: Readings,
    slices: Readings,
    days: Days,
    noon: float,
    labelled: Labelled,
    changes: Mapping[int, Sequence[Change]],
) -> Iterator[Regime]:
    present, sun = ~np.isnan(slices.values), sunshine(slices.times, noon)
    for sensor, values in enumerate(slices.values):
        if 2 * (present[sensor] & (present.sum(axis=0) == 1)).sum() <= present[sensor].sum():
            continue
        whole = days.total(present[sensor] * 1) >= np.bincount(days.number).max() * 0.7
        mean = np.where(whole, days.mean(values), np.nan)
        rise = np.where(whole, days.mean(values, sun**2) - days.mean(values, 1.0 * (sun == 0)), np.nan)
        logged = edge_odds(changes[sensor], readings.times)
        if step := _step(mean, 0.5, days.times, OWN_RECORD.least_offset):
            yield _offset(readings, sensor, days, mean, step, labelled, logged)
        elif step := _step(rise, OWN_RECORD.clear_days, days.times, OWN_RECORD.least_rise):
            yield from _sun(readings, sensor, days, rise, step, logged)


def _step(daily: Floats, quantile: float, times: Integers, least: float) -> Step | None:
    """The run of months that best stands apart, if any does. It never holds the first month."""
    months = np.pad(daily, (0, -len(daily) % MONTH_DAYS), constant_values=np.nan).reshape(-1, MONTH_DAYS)
    seen = np.flatnonzero(np.isfinite(months).sum(axis=1) >= MONTH_DAYS // 2)
    if len(seen) < LEAST_MONTHS:
        return None
    angle = 2 * np.pi / YEAR * times
    waves = np.column_stack([np.ones_like(angle), *(f(k * angle) for k in (1, 2) for f in (np.cos, np.sin))])
    values = np.nanquantile(months[seen], quantile, axis=1)
    design = waves[np.minimum(seen * MONTH_DAYS + MONTH_DAYS // 2, len(daily) - 1)]
    basis = np.linalg.qr(design)[0]
    left = values - basis @ (basis.T @ values)
    first, stop = np.triu_indices(len(seen) + 1, OWN_RECORD.least_months)
    first, stop = first[first > 0], stop[first > 0]

    def within(array: Floats) -> Floats:
        sums = np.insert(np.cumsum(array, axis=0), 0, 0, axis=0)
        return sums[stop] - sums[first]

    weight = np.maximum(stop - first - (within(basis) ** 2).sum(axis=1), 1e-6)
    best = int((within(left) ** 2 / weight).argmax())
    inside = (np.arange(len(seen)) >= first[best]) & (np.arange(len(seen)) < stop[best])
    *season, size = np.linalg.lstsq(np.column_stack([design, inside]), values)[0]
    misses = values - design @ season - size * inside
    error = float(np.sqrt(misses @ misses / (len(seen) - len(season) - 3) / weight[best]))
    if abs(size) < max(least, OWN_RECORD.least_sds * error):
        return None
    until = len(daily) if inside[-1] else (seen[stop[best] - 1] + 1) * MONTH_DAYS
    return Step(slice(seen[first[best]] * MONTH_DAYS, until), float(size), error, waves @ season)


def _offset(
    readings: Readings, sensor: int, days: Days, mean: Floats, step: Step, labelled: Labelled, logged: Floats
) -> Regime:
    anomaly = mean - step.usual
    inside = np.zeros(len(mean), bool)
    inside[step.days] = True
    weather = MAD_TO_SD * np.nanmedian(np.abs(anomaly - step.size * inside))
    log_ratio = (
        (student(anomaly - step.size, weather) - student(anomaly, weather)) * DAY / OWN_RECORD.weather_spell
    )
    rows = _dated(readings, sensor, days, step.days, log_ratio, step.size, logged)
    faulty, sound = (days.total(mask[sensor] * 1) for mask in (labelled.faulty, labelled.sound))
    for first, stop in runs(faulty > 0):  # days that are like neither part have a fault of their own
        faulty[first:stop] *= (
            abs(np.mean(np.nan_to_num(anomaly - step.size * inside)[first:stop])) < 2 * weather
        )
    against = faulty[inside].sum() + sound[~inside].sum() - faulty[~inside].sum() - sound[inside].sum()
    shortest = (OWN_RECORD.least_months - 1) * MONTH_DAYS * DAY // readings.step
    is_spell = min(rows.start, len(readings.times) - rows.stop) >= shortest and inside.mean() < 0.5
    if is_spell or against > 0:
        regime = Regime.over(readings.times, sensor, rows, Reason.OFFSET, 0.95)
        return regime._replace(offsets=(step.size,), sd=2 * step.error)
    if against < 0:
        regime = Regime.over(readings.times, sensor, slice(0, rows.start), Reason.OFFSET, 0.95)
        return regime._replace(offsets=(-step.size,), sd=2 * step.error)
    return Regime.over(readings.times, sensor, rows, Reason.DISAGREE, 0.5)._replace(
        offsets=(step.size,), sd=abs(step.size)
    )


def _sun(
    readings: Readings, sensor: int, days: Days, rise: Floats, step: Step, logged: Floats
) -> Iterator[Regime]:
    # Only a clear day tells: one that passes the lower regime's clear days is likely to be of the higher.
    beyond = rise - step.usual - min(step.size, 0) > abs(step.size) / 2
    log_ratio = np.sign(step.size) * np.where(np.isnan(rise), np.nan, np.where(beyond, 2.0, -0.3))
    rows, length = _dated(readings, sensor, days, step.days, log_ratio, 0.0, logged), len(readings.times)
    for part in [rows] if step.size > 0 else [slice(0, rows.start), slice(rows.stop, length)]:
        if (part.stop - part.start) * readings.step >= (OWN_RECORD.least_months - 1) * MONTH_DAYS * DAY:
            yield Regime.over(readings.times, sensor, part, Reason.SUN, 0.9)._replace(
                sun=0.8 * abs(step.size), sd=0.5, is_kept=step.size < 0
            )


def _dated(
    readings: Readings, sensor: int, days: Days, spell: slice, daily: Floats, size: float, logged: Floats
) -> slice:
    """`logged` is the field log's log odds of an edge at each row."""
    times, values = readings.times, readings.values[sensor]
    log_ratio = daily[days.of_rows(times)] * readings.step / DAY
    before, span = previous_reading(values)
    changes = values - before
    scale = np.nanmean(np.abs(changes)) * np.sqrt(span)
    after_gap = (span * readings.step > 6 * HOUR + readings.step) & ~np.isnan(values)

    def edge(day: int, sign: int) -> int:
        low, high = times.searchsorted(
            days.times[min(day, len(days.times) - 1)] + 1.5 * MONTH_DAYS * DAY * np.array([-1, 1])
        )
        jump = mixture(0.01, 0.0, student(changes - sign * size, scale) - student(changes, scale))
        jump = np.where(after_gap, np.log(OWN_RECORD.gap_odds), np.nan_to_num(jump)) + logged
        return int(low) + likeliest_edge(sign * log_ratio[low:high], jump[low:high])

    return slice(edge(spell.start, 1), edge(spell.stop, -1) if spell.stop < len(daily) else len(times))
