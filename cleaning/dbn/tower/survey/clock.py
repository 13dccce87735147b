"""A logger's wrong clock, seen in the phase of the daily cycle.

    reading(t) = air(t − shift)

Each day's phase θ is wrapped Cauchy about the season's phase plus the shift:

    p(θ) ∝ (1 − ρ²) / (1 + ρ² − 2ρ cos θ)

ρ is how well neighbouring days agree, whatever their phase, so a polar night is no evidence. The cycle
cannot show whole days, so the smallest shift is assumed unless the edges say otherwise.
"""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.readings import ABSENT, REFUSE_ABOVE, Readings, middle
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import chance_of_fault, likeliest_edge, sound_period, spells, student
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR, YEAR

RADIANS = 2 * np.pi / DAY  # in a second
LONGEST_STEP = 6 * HOUR  # a longer one does not show the cycle


class Clock(NamedTuple):
    rate: Rate = Rate(every=3000, lasts=40)
    least_shift: int = 3 * HOUR + HOUR // 2  # the weather moves the cycle by less
    steadiest: float = 0.85  # the greatest ρ
    days_around: float = 15.0  # over which ρ and the season's phase are averaged
    day_weight: float = 0.8  # spells of weather last, so days are not wholly separate evidence
    seasonal_change: int = HOUR  # of the phase, in a season that has no sound days
    whole_hour_odds: float = 10.0  # most wrong clocks are in the wrong zone, or half a day out
    sure: float = 0.8  # the probability of its direction at which a shift is undone
    repeat_sd: float = 0.2  # °C between two records of the same air


CLOCK = Clock()


class Cycle(NamedTuple):
    """The mast's changes, hour by hour or more slowly, and each day's wave through them."""

    times: Integers
    changes: Singles
    days: Days
    waves: np.ndarray  # complex; 0 on a day that is not well observed


def find_clock(readings: Readings) -> list[Regime]:
    if readings.step > LONGEST_STEP:
        return []
    cycle = _cycle(readings)
    observed = cycle.waves != 0
    if observed.sum() < CLOCK.days_around:
        return []
    directions = cycle.waves / np.maximum(np.abs(cycle.waves), 1e-9)
    steadiness, usual = _steadiness(directions), np.full_like(directions, _sound_phase(directions))
    for _ in range(2):
        chance = _chance(directions * usual.conj(), steadiness * observed)
        usual, agreement = _by_season(directions * (chance < REFUSE_ABOVE), cycle.days.times)
        steadiness = np.minimum(steadiness, agreement)
    sound, regimes = observed & (chance < REFUSE_ABOVE), []
    for days, probability in spells(chance, observed):
        turns = (directions * usual.conj())[days][observed[days]]
        shift, doubt = _mean_shift(turns)
        if abs(shift) >= CLOCK.least_shift and sound.any():
            rows, shift, sd = _dated(readings, cycle, sound, days, shift, doubt)
            regimes += [
                Regime.over(readings.times, sensor, rows, Reason.CLOCK, probability)._replace(
                    sd=sd, shift=shift
                )
                for sensor in range(len(readings.values))
            ]
    return regimes


def _cycle(readings: Readings) -> Cycle:
    stride = max(1, HOUR // readings.step)
    times = readings.times[::stride]
    changes = middle(np.diff(readings.values[:, ::stride], prepend=ABSENT))
    wild = 4 * np.quantile(np.append(np.abs(changes[~np.isnan(changes)]), 0), 0.9)
    changes = np.clip(changes, -wild, wild)
    days = Days.of(times, DAY // 2)
    centred = changes - days.mean(changes)[days.number]
    waves = days.total(centred * np.exp(1j * RADIANS * times))
    covered = days.total(~np.isnan(changes) * 1.0) * stride * readings.step >= 0.7 * DAY
    return Cycle(times, changes, days, waves * covered)


def _around(values: np.ndarray) -> np.ndarray:
    reach = round(2 * CLOCK.days_around)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / CLOCK.days_around) ** 2)
    return np.convolve(values, bell)[reach:-reach]


def _steadiness(directions: np.ndarray) -> Floats:
    """ρ. For days that are independent, the mean of cos(θ − θ′) is ρ². Those next to each other are not."""
    pairs = np.array([np.pad(directions[lag:] * directions[:-lag].conj(), (lag, 0)) for lag in (2, 3, 4)])
    count = _around(np.abs(pairs).sum(axis=0)) + 1
    return np.sqrt(
        np.clip(_around(pairs.real.sum(axis=0)) / count - 0.5 / np.sqrt(count), 0, CLOCK.steadiest**2)
    )


def _sound_phase(directions: np.ndarray) -> complex:
    weeks = np.pad(directions, (0, -len(directions) % 7)).reshape(-1, 7).mean(axis=1)
    weeks = weeks[np.abs(weeks) >= np.abs(weeks).max() / 2]
    alike = np.abs(np.angle(weeks[:, None] * weeks.conj())) < RADIANS * CLOCK.least_shift / 2
    total = weeks[alike[sound_period(alike)]].sum()
    return total / abs(total)


def _by_season(directions: np.ndarray, times: Integers) -> tuple[np.ndarray, Floats]:
    """The usual direction on each day, and from 0 to 1 how well its season keeps to it.

    Where the season has few days, both are the whole year's.
    """
    day, length = times % YEAR // DAY, YEAR // DAY + 1

    def total(values: np.ndarray) -> np.ndarray:
        sums = np.zeros(length, values.dtype)
        np.add.at(sums, day, values)
        return _around(np.tile(sums, 3))[length + day] + CLOCK.days_around * values.sum() / (
            np.abs(directions).sum() + 1
        )

    usual = total(directions)
    return usual / np.maximum(np.abs(usual), 1e-9), np.abs(usual) / np.maximum(
        total(np.abs(directions)), 1e-9
    )


def _chance(turns: np.ndarray, rho: Floats) -> Singles:
    def density(shift: np.ndarray) -> Floats:
        return -np.log(1 + rho**2 - 2 * rho * np.real(turns * np.exp(-1j * RADIANS * shift)))

    shifts = np.arange(CLOCK.least_shift + HOUR, DAY - CLOCK.least_shift, HOUR)[:, None]
    sound = np.logaddexp.reduce(density(CLOCK.seasonal_change * np.array([[-1], [0], [1]]))) - np.log(3)
    rate = CLOCK.rate._replace(every=CLOCK.rate.every * len(shifts))
    evidence = Evidence.steady(rate, DAY, CLOCK.day_weight * (density(shifts) - sound))
    return chance_of_fault(evidence, at_first=1e-3 / len(shifts))


def _mean_shift(turns: np.ndarray) -> tuple[float, float]:
    """In seconds, within half a day, and its standard error."""
    rough = turns.mean()
    weights = 1 / (1.25 - np.real(turns * rough.conj()) / abs(rough))
    scatter = np.sqrt(max(1 - abs(rough), 0.01) / abs(rough) / len(turns)) / RADIANS
    return np.angle(weights @ turns) / RADIANS, math.hypot(scatter, CLOCK.seasonal_change / 3)


def _dated(
    readings: Readings, cycle: Cycle, sound: Mask, days: slice, shift: float, doubt: float
) -> tuple[slice, int, float]:
    """The regime's rows, its shift, and the standard deviation of a repaired reading."""
    times, step = readings.times, readings.step
    first, stop = _edges(cycle, sound, days, shift)
    rows = slice(times.searchsorted(first), times.searchsorted(stop))
    air = middle(readings.values)
    lags = np.arange(-DAY // step, DAY // step + 1)
    misses = (lags * step - shift + DAY // 2) % DAY - DAY // 2
    scores, edges = {}, {}
    for lag, miss in zip(lags.tolist(), misses.tolist(), strict=True):
        if abs(miss) <= max(4 * doubt, step / 2) and abs(lag) * step >= CLOCK.least_shift / 2:
            joined, edges[lag] = _join(air, rows, lag, step)
            prior = np.log(CLOCK.whole_hour_odds) * (lag * step % HOUR == 0) - abs(lag) * step / (4 * HOUR)
            scores[lag] = student(miss, doubt) + prior + joined
    lag = max(scores, key=scores.__getitem__)
    odds = np.exp(np.array(list(scores.values())) - scores[lag])
    apart = (np.array(list(scores)) - lag) * step
    near = np.abs(apart) < DAY // 2
    if odds @ near < CLOCK.sure * odds.sum():  # half a day fast or half a day slow, and nothing says which
        return rows, lag * step, math.inf
    seconds = np.sqrt(np.average(apart[near] ** 2, weights=odds[near]))
    pace = np.nanquantile(np.abs(cycle.changes), 0.9) / (cycle.times[1] - cycle.times[0])
    return edges[lag], lag * step, math.hypot(CLOCK.repeat_sd / 2, pace * seconds)


def _edges(cycle: Cycle, sound: Mask, days: slice, shift: float) -> tuple[int, int]:
    """The first time, and the one after the last, at which the changes follow the shifted cycle."""
    times, changes = cycle.times, cycle.changes
    usual = _by_season(cycle.waves * sound, cycle.days.times)[0][cycle.days.number] * np.exp(
        -1j * RADIANS * times
    )
    size = 2 * np.median(np.abs(cycle.waves[days][cycle.waves[days] != 0])) * (times[1] - times[0]) / DAY
    scale = np.nanmean(np.abs(changes[cycle.days.slices(days.start, days.stop)]))
    errors = changes - size * usual.real, changes - size * (usual * np.exp(1j * RADIANS * shift)).real
    log_ratio = (student(errors[1], scale / 1.5) - student(errors[0], scale / 1.5)) / 2
    jump = np.maximum(student(errors[0], 4 * scale) - student(errors[0], scale), 0)
    half = min((days.stop - days.start) // 2, 5)

    def edge(day: int, sign: int) -> int:
        near = cycle.days.slices(max(day - (5 if sign > 0 else half), 0), day + (half if sign > 0 else 5))
        return near.start + likeliest_edge(sign * log_ratio[near], jump[near])

    observed = cycle.waves != 0
    first = edge(days.start, 1) if observed[: days.start].any() else 0
    stop = edge(days.stop, -1) if observed[days.stop :].any() else len(times)
    return int(times[min(first, len(times) - 1)]), int(times[stop]) if stop < len(times) else int(
        times[-1]
    ) + DAY


def _join(air: Singles, rows: slice, lag: int, step: int) -> tuple[float, slice]:
    """The evidence for a lag at the edge where the stamps leap ahead of the air, and the rows if it holds.

    There, stamps as long as the lag are either empty or hold air that is also in the record elsewhere.
    """
    if lag < 0:
        backwards, back = _join(air[::-1], slice(len(air) - rows.stop, len(air) - rows.start), -lag, step)
        return backwards, slice(len(air) - back.stop, len(air) - back.start)
    low, high = (
        max(rows.start - 3 * DAY // step, lag + 1),
        min(rows.start + 3 * DAY // step, rows.stop - lag - 1),
    )
    if high <= low:
        return 0.0, rows
    now, before = air[low : high + lag], air[low - lag : high]
    repeats = np.nan_to_num(
        student(now - before, CLOCK.repeat_sd) - student(now - before, 10 * CLOCK.repeat_sd)
    )
    window = np.ones(lag)
    evidence = np.convolve(repeats, window, "valid")[:-1] * min(1, step / HOUR) / 2
    empty = np.convolve(np.isnan(now), window, "valid")[:-1] == lag
    exact = empty & ~np.isnan(air[low - 1 : high - 1]) & ~np.isnan(air[low + lag : high + lag])
    evidence = np.where(exact, 2 * np.log(CLOCK.whole_hour_odds), evidence) - np.log(len(evidence)) / 2
    best = int(evidence.argmax())
    if evidence[best] > 0:
        return float(evidence[best]), slice(low + best, rows.stop)
    return (0.0 if empty.any() else -np.log(CLOCK.whole_hour_odds)), rows
