"""The phase of each day's cycle, and the spells in which it is shifted.

A day's phase θ, against the one expected, is wrapped Cauchy about the shift:

    p(θ) ∝ (1 − ρ²) / (1 + ρ² − 2ρ cos(θ − shift))

ρ is how well neighbouring days agree, whatever their phase, so a polar night is no evidence.
Phases are complex numbers of length 1, and 0 on a day that shows none.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.readings import ABSENT, Readings, middle
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.survey.spells import chances_of_faults, spells
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR, YEAR

RADIANS = 2 * np.pi / DAY  # in a second
LONGEST_STEP = 6 * HOUR  # a longer one does not show the cycle
LEAST_COVERED = 0.7  # of a day

Phases = np.ndarray


class Phase(NamedTuple):
    rate: Rate = Rate(every=3000, lasts=40)
    least_shift: int = 3 * HOUR + HOUR // 2  # the weather moves the cycle by less
    steadiest: float = 0.85  # the greatest ρ
    days_around: float = 15.0  # over which ρ and the season's phase are averaged
    day_weight: float = 0.8  # spells of weather last, so days are not wholly separate evidence
    seasonal_change: int = HOUR  # of the phase, in a season that has no sound days
    faintest: float = 0.15  # of a clear day's cycle: a fainter one may be a room's, or the snow's


PHASE = Phase()


class Shifted(NamedTuple):
    days: slice
    probability: float
    shift: float  # seconds, within half a day
    doubt: float  # its standard error


class Cycle(NamedTuple):
    """The sensors' changes, hour by hour or more slowly, and each day's wave through them."""

    times: Integers
    changes: Singles
    days: Days
    waves: np.ndarray  # complex; 0 on a day that is not well observed

    @classmethod
    def of(cls, readings: Readings) -> Self:
        stride = max(1, HOUR // readings.step)
        times = readings.times[::stride]
        changes = middle(np.diff(readings.values[:, ::stride], prepend=ABSENT))
        wild = 4 * np.quantile(np.append(np.abs(changes[~np.isnan(changes)]), 0), 0.9)
        changes, days = np.clip(changes, -wild, wild), Days.of(times, DAY // 2)
        waves = days.total((changes - days.mean(changes)[days.number]) * np.exp(1j * RADIANS * times))
        waves *= days.total(~np.isnan(changes) * 1.0) * stride * readings.step >= LEAST_COVERED * DAY
        clear = np.quantile(np.append(np.abs(waves[waves != 0]), 0), 0.75)
        return cls(
            times,
            changes,
            days,
            waves * (np.abs(waves) > PHASE.faintest * clear) * (readings.step <= LONGEST_STEP),
        )

    @property
    def observed(self) -> Mask:
        return self.waves != 0

    @property
    def phases(self) -> Phases:
        return unit_length(self.waves)


def unit_length(values: np.ndarray) -> Phases:
    return values / np.maximum(np.abs(values), 1e-9)


def steadiness(phases: Phases) -> Floats:
    """ρ. For days that are independent, the mean of cos(θ − θ′) is ρ². Those next to each other are not."""
    pairs = np.array([np.pad(phases[lag:] * phases[:-lag].conj(), (lag, 0)) for lag in (2, 3, 4)])
    count = _around(np.abs(pairs).sum(axis=0)) + 1
    by_chance = 0.5 / np.sqrt(count)
    return np.sqrt(np.clip(_around(pairs.real.sum(axis=0)) / count - by_chance, 0, PHASE.steadiest**2))


def by_season(phases: Phases, times: Integers) -> tuple[Phases, Floats]:
    """The usual phase on each day, and from 0 to 1 how well its season keeps to it.

    Where the season has few days, both are the whole year's.
    """
    day, length = times % YEAR // DAY, YEAR // DAY + 1
    all_year = PHASE.days_around / (np.abs(phases).sum() + 1)

    def total(values: np.ndarray) -> np.ndarray:
        sums = np.zeros(length, values.dtype)
        np.add.at(sums, day, values)
        return _around(np.tile(sums, 3))[length + day] + all_year * values.sum()

    usual = total(phases)
    return unit_length(usual), np.abs(usual) / np.maximum(total(np.abs(phases)), 1e-9)


def shifted_spells(turns: Phases, rho: Floats) -> Iterator[Shifted]:
    """`turns` are the days' phases against those expected. A spell ends where the shift changes."""

    def density(shifts: np.ndarray) -> Floats:
        return -np.log(1 + rho**2 - 2 * rho * np.real(turns * np.exp(-1j * RADIANS * shifts[:, None])))

    observed, shifts = turns != 0, np.arange(PHASE.least_shift + HOUR, DAY - PHASE.least_shift, HOUR)
    sound = np.logaddexp.reduce(density(PHASE.seasonal_change * np.arange(-1, 2))) - np.log(3)
    rate = PHASE.rate._replace(every=PHASE.rate.every * len(shifts))
    evidence = Evidence.steady(rate, DAY, PHASE.day_weight * (density(shifts) - sound))
    chances = chances_of_faults(evidence, at_first=1e-3 / len(shifts))
    for whole, probability in spells(chances.sum(axis=0), observed):
        changes = np.abs(np.diff(shifts[chances[:, whole].argmax(axis=0)])) >= PHASE.least_shift
        for first, stop in pairwise(
            [whole.start, *(whole.start + 1 + np.flatnonzero(changes)).tolist(), whole.stop]
        ):
            if observed[first:stop].any():
                shift, doubt = mean_shift(turns[first:stop][observed[first:stop]])
                if abs(shift) >= PHASE.least_shift:
                    yield Shifted(slice(first, stop), probability, shift, doubt)


def mean_shift(turns: Phases) -> tuple[float, float]:
    """In seconds, and its standard error. Days far from the rest count for less."""
    rough = turns.mean() + 1e-9
    weights = 1 / (1.25 - np.real(turns * rough.conj()) / abs(rough))
    scatter = np.sqrt(max(1 - abs(rough), 0.01) / abs(rough) / len(turns)) / RADIANS
    return np.angle(weights @ turns) / RADIANS, math.hypot(scatter, PHASE.seasonal_change / 3)


def _around(values: np.ndarray) -> np.ndarray:
    reach = round(2 * PHASE.days_around)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / PHASE.days_around) ** 2)
    return np.convolve(values, bell)[reach:-reach]
