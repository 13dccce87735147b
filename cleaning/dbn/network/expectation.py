"""What a sensor's references lead one to expect of it, and how surely.

    reading − their mean = Σⱼ wⱼ (referenceⱼ − their mean) + the site's own habits + error

The weights add up to 1, so a wrong gain is not learned. The habits are the site's daily cycle by season, and
how it answers a clear day or a quick change. The error is Student, and its log scale is linear in the hour,
the season, and how far the references are from their own usual differences.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.network.filling import Differences, calendar
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR

LEAD = DAY + 6 * HOUR  # of the references' readings before the first time that is asked for
TAILS = 4.0
FITS = 3
FITTING_ROWS = 2000  # that are enough for the differences between the references
DAILY_TERMS = 5  # of the calendar's, which come first


class Priors(NamedTuple):
    """Standard deviations."""

    cycle: float = 1.0  # °C
    season: float = 0.3  # °C: larger would take in a fault that lasts for months
    weight: float = 0.3
    habit: float = 0.2
    memory: int = DAY  # errors closer together are not separate evidence
    spell: int = 7 * DAY
    wariness: float = 0.85  # the share of each spell's mean that a wary fit leaves out
    scale: float = 0.5  # of each term of the log scale
    usual_scale: float = 1.0  # °C
    persistence: float = 0.7  # until there are errors to measure it from
    least_scale: float = 0.12  # °C


PRIORS = Priors()


class Level(NamedTuple):
    """By how much a sensor should exceed the mean of its references, before any reading is seen."""

    mean: float  # °C
    sd: float


class Borrowed(NamedTuple):
    """The references' readings at our times."""

    times: Integers
    values: Singles  # (reference, time)
    ages: Singles  # hours out of date

    @classmethod
    def of(cls, references: Sequence[Track], times: Integers, live: bool = False) -> Self:
        values, ages = zip(*(track.sample(times, live) for track in references), strict=True)
        return cls(times, np.stack(values), np.stack(ages))


class Setting(NamedTuple):
    """The weather around a sensor. Arrays are (time,), or (term, time)."""

    mean: Singles  # of the references; NaN where there is none
    terms: Singles  # of the expected value: the references, the calendar, the habits
    scale_terms: Singles
    doubt: Singles  # °C², from references that are absent or out of date
    swing: Singles  # °C: the standard deviation of the mean over the last day

    @classmethod
    def of(cls, borrowed: Borrowed, differences: Differences, weights: Floats) -> Self:
        times, dates = borrowed.times, calendar(borrowed.times)
        filled = differences.fill(borrowed.values, dates, weights)
        mean = filled.values.mean(axis=0)
        earlier = _earlier(times, mean, HOUR * np.array([2, 4, 8, 12, 16, 20, 24]))
        trend, above, swing = mean - earlier[0], mean - earlier[1:].mean(axis=0), earlier[1:].std(axis=0)
        habits = [trend, above, above * dates[1], above * dates[2], *(swing * dates[:DAILY_TERMS])]
        lively = np.log(swing + 0.5)
        scale_terms = [*dates[[0, 1, 2, 5, 10]], np.log(filled.unrest), lively, *(lively * dates[1:3])]
        age = np.abs(weights).astype(np.float32) @ borrowed.ages
        doubt = filled.doubt + age**2 * ((trend / 2) ** 2 + (swing / 4) ** 2)
        return cls(
            mean, np.vstack([filled.values - mean, dates, *habits]), np.stack(scale_terms), doubt, swing
        )


class Expected(NamedTuple):
    mean: Singles  # NaN where there is no reference
    scale: Singles


class Expectation(NamedTuple):
    differences: Differences
    coefficients: Floats
    scale_coefficients: Floats
    persistence: Floats  # (): the correlation of the errors an hour apart

    @property
    def weights(self) -> Floats:
        own = self.coefficients[: len(self.differences.usual)]
        return own + (1 - own.sum()) / len(own)

    @classmethod
    def start(cls, borrowed: Borrowed) -> Self:
        """Knowing only the references, which count alike."""
        rows = np.flatnonzero(np.isfinite(borrowed.values).any(axis=0))
        rows = rows[:: 1 + len(rows) // FITTING_ROWS | 1]  # an odd stride meets every hour
        differences = Differences.fit(borrowed.values.take(rows, axis=1), calendar(borrowed.times[rows]))
        return cls(differences, np.zeros(len(differences.usual)), np.zeros(0), np.array(PRIORS.persistence))

    def setting(self, borrowed: Borrowed) -> Setting:
        return Setting.of(borrowed, self.differences, self.weights)

    def fit(
        self, setting: Setting, readings: Singles, sound: Mask, step: int, level: Level, is_wary: bool
    ) -> Self:
        """If it `is_wary` of lasting faults, it learns mostly from what happens within each week."""
        rows = np.flatnonzero(sound & ~np.isnan(setting.mean))
        terms, scale_terms = setting.terms.take(rows, axis=1), setting.scale_terms.take(rows, axis=1)
        target: Singles = (readings - setting.mean)[rows] - np.float32(level.mean)
        doubt = setting.doubt[rows]
        references, share = len(self.differences.usual), min(1, step / PRIORS.memory)
        sds = np.full(len(terms), PRIORS.habit)
        sds[:references] = PRIORS.weight
        sds[references : references + 3 * DAILY_TERMS] = PRIORS.season
        sds[references : references + DAILY_TERMS] = level.sd, *[PRIORS.cycle] * (DAILY_TERMS - 1)
        if is_wary and len(rows):
            terms, target = (
                _within_spells(values, max(PRIORS.spell // step, 1)) for values in (terms, target)
            )
        error: Singles = target - np.median(target) if len(rows) else target
        variance: Singles = np.full_like(error, 2 * PRIORS.usual_scale**2)
        for _ in range(FITS):
            weights = share * (TAILS + 1) / (TAILS * (variance + doubt) + error**2)
            coefficients = _ridge(terms, target, weights, sds)
            error = target - coefficients.astype(np.float32) @ terms
            # The mean of log |t| is about −0.5, and about −0.4 with this floor under it.
            size = (
                np.log(np.sqrt(error**2 * variance / (variance + doubt) + variance / 50) / PRIORS.usual_scale)
                + 0.4
            )
            scale_coefficients = _ridge(scale_terms, size, 4 * share, np.full(len(scale_terms), PRIORS.scale))
            variance = _variance(scale_coefficients, scale_terms)
        coefficients[references] += level.mean
        persistence = _persistence(error / np.sqrt(variance + doubt), step)
        return self._replace(
            coefficients=coefficients, scale_coefficients=scale_coefficients, persistence=persistence
        )

    def seasonal(self, setting: Setting) -> Singles:
        """The part of the expected value that the season adds at every hour alike."""
        terms = len(self.differences.usual) + DAILY_TERMS * np.array([1, 2])
        return self.coefficients[terms].astype(np.float32) @ setting.terms[terms]

    def expect(self, setting: Setting) -> Expected:
        mean = setting.mean + self.coefficients.astype(np.float32) @ setting.terms
        return Expected(
            mean, np.sqrt(_variance(self.scale_coefficients, setting.scale_terms) + setting.doubt)
        )


def _variance(coefficients: Floats, terms: Singles) -> Singles:
    return PRIORS.usual_scale**2 * np.exp(2 * coefficients.astype(np.float32) @ terms) + PRIORS.least_scale**2


def _within_spells(values: Singles, length: int) -> Singles:
    firsts = np.arange(0, values.shape[-1], length)
    counts = np.diff(firsts, append=values.shape[-1])
    means = np.add.reduceat(values, firsts, axis=-1) * (PRIORS.wariness / counts).astype(np.float32)
    return values - means.repeat(counts, axis=-1)


def _persistence(errors: Singles, step: int) -> Floats:
    if len(errors) < DAY // HOUR:
        return np.array(PRIORS.persistence)
    correlation = 1 - (np.abs(np.diff(errors)).mean() / (np.abs(errors).mean() + 1e-6)) ** 2 / 2
    return np.array(np.clip(correlation, 0.1, 0.97) ** (HOUR / step), float)


def _ridge(terms: Singles, target: Singles, weights: Singles | float, sds: Floats) -> Floats:
    weighted = terms * weights
    return np.linalg.solve(weighted @ terms.T + np.diag(sds**-2.0), weighted @ target).astype(float)


@compiled
def _earlier(times: Integers, values: Singles, lags: Integers) -> Singles:
    """(lag, time): the latest value that is at least so old; or the value itself, after a gap."""
    earlier = np.empty((len(lags), len(times)), np.float32)
    for k, lag in enumerate(lags):
        row = -1
        for t, time in enumerate(times):
            while times[row + 1] <= time - lag:
                row += 1
            is_known = row >= 0 and time - times[row] <= LEAD and not np.isnan(values[row])
            earlier[k, t] = values[row] if is_known else values[t]
    return earlier
