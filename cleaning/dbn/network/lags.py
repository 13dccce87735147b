"""How well a sensor's changes match its references', at each lag and on each day.

Lags are in hours, and a fast clock's is positive.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.readings import ABSENT, middle
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR

HOURS_A_DAY = DAY // HOUR
NEAR = np.arange(-3, 4)  # the lags that are always tried
FINE = np.arange(-3, 3.1, 0.25)
# From correlations at NEAR to those at FINE, by a smooth curve. Interpolating the readings would smooth them.
BETWEEN = np.linalg.solve(*(np.exp(-0.5 * ((NEAR[:, None] - lags) / 1.5) ** 2) for lags in (NEAR, FINE))).T


class Lags(NamedTuple):
    farthest: int = 400 * HOURS_A_DAY
    window: int = 8 * HOURS_A_DAY  # hours that are searched for together
    in_step: float = 0.2  # the correlation of a window's gusts, above which it is not searched for
    least_z: float = 5.0  # of a match that is worth trying
    most_tried: int = 30
    greatest_change: float = 2.0  # times the 95th centile; larger ones are faults


LAGS = Lags()


class Pair(NamedTuple):
    """A sensor's changes and its references', on a grid of hours."""

    own: Singles
    air: Singles

    def less_earlier(self, hours: int) -> "Pair":
        blank = np.full(min(hours, len(self.own)), ABSENT)
        return Pair(*(values - np.concatenate([blank, values[:-hours]]) for values in self))

    def clipped(self) -> "Pair":
        return Pair(*map(_clipped, self))


class Changes(NamedTuple):
    times: Integers  # of the sensor's readings
    hours: Integers  # their places on the grid
    days: Days
    stride: int  # hours: two, or the sensor's step
    strides: Pair
    daily: Pair  # since the same time yesterday
    gusts: Pair  # over a stride, less yesterday's: the weather without the daily cycle

    @classmethod
    def of(cls, own: Track, references: Sequence[Track]) -> Self:
        own, reach = own.thinned(HOUR), LAGS.farthest * HOUR
        start = max(min(other.times[0] for other in references), own.times[0] - reach)
        stop = min(max(other.times[-1] for other in references), own.times[-1] + reach)
        usual = own.times[len(own.times) // 2]
        first = usual - (usual - min(start, own.times[0])) // HOUR * HOUR - HOUR
        grid = np.arange(first, max(stop, own.times[-1]) + HOUR, HOUR)
        steps = middle(np.diff([other.at(grid) for other in references], prepend=ABSENT))
        # Summed, the references' median change serves as their joint air.
        air = np.where(np.isnan(steps), np.nan, np.nancumsum(steps, dtype=float)).astype(np.float32)
        hours, values = (own.times - first + HOUR // 2) // HOUR, np.full(len(grid), ABSENT)
        values[hours] = own.values
        stride, levels = max(2, round(own.step / HOUR)), Pair(values, air)
        day, strides = max(HOURS_A_DAY // stride, 1) * stride, levels.less_earlier(stride).clipped()
        days = Days.of(own.times, DAY // 2)
        return cls(
            own.times,
            hours,
            days,
            stride,
            strides,
            levels.less_earlier(day).clipped(),
            strides.less_earlier(day),
        )

    def by_day(self, pair: Pair, lags: Integers) -> Floats:
        """(lag, day): the correlation."""
        return _correlation(np.add.reduceat(_products(pair, self.hours, lags), self.days.firsts, axis=2))

    def over(self, pair: Pair, days: slice, lags: Sequence[int] | Integers) -> Floats:
        """(lag,): the correlation."""
        return _correlation(self._sums(pair, days, lags))

    def liveliness(self, days: slice, lag: int) -> float:
        """The size of the sensor's gusts against the air's."""
        _, own, air = self._sums(self.gusts, days, [lag])[:, 0]
        return float(np.sqrt((own + 1e-9) / (air + 1e-9)))

    def gust_lag(self, days: slice, about: int) -> float:
        return about + float(FINE[(BETWEEN @ self.over(self.gusts, days, about + NEAR)).argmax()])

    def far_lags(self) -> Integers:
        """Where the windows that are out of step match best, alone and a month of them together."""
        own, air = map(np.nan_to_num, self.gusts)
        found: dict[int, float] = {}
        for length in (LAGS.window, 4 * LAGS.window):
            for first in range(int(self.hours[0]), int(self.hours[-1]), length):
                mine, theirs = own[first : first + length], air[first : first + length]
                if mine.any() and mine @ theirs < LAGS.in_step * np.sqrt(mine @ mine * (theirs @ theirs)):
                    lag, match = _best_match(mine, first, air)
                    found[lag] = max(match * np.sqrt(np.count_nonzero(mine)), found.get(lag, 0))
        best = sorted((lag for lag in found if found[lag] > LAGS.least_z), key=lambda lag: -found[lag])
        return np.setdiff1d(np.add.outer(np.array(best[: LAGS.most_tried], int), [-1, 0, 1]), NEAR)

    def _sums(self, pair: Pair, days: slice, lags: Sequence[int] | Integers) -> Floats:
        hours = self.hours[self.days.slices(days.start, days.stop)]
        return _products(pair, hours, np.array(lags)).sum(axis=2, dtype=float)


def _products(pair: Pair, hours: Integers, lags: Integers) -> Singles:
    """(3, lag, hour): of the two changes, and of each with itself."""
    rows = hours - lags[:, None]
    own, air = pair.own[hours], pair.air.take(rows, mode="clip")
    both = ~np.isnan(own + air) & (rows < len(pair.air))
    own, air = np.where(both, own, 0), np.where(both, air, 0)
    return np.stack([own * air, own * own, air * air])


def _correlation(sums: np.ndarray) -> Floats:
    return sums[0] / np.sqrt(sums[1] * sums[2] + 1e-9)


def _best_match(window: Singles, first: int, air: Singles) -> tuple[int, float]:
    """The lag, and its correlation."""
    low, length = max(first - LAGS.farthest, 0), len(window)
    air = np.pad(air[low : first + length + LAGS.farthest], length)
    squares = np.cumsum(np.append(0, air**2), dtype=float)
    energy = squares[length:] - squares[:-length]
    # The floor keeps a few readings at the edge of a gap from matching perfectly.
    matches = np.correlate(air, window) / np.sqrt((energy + energy.mean() / 4 + 1e-9) * (window @ window))
    best = int(matches.argmax())
    return first - (low + best - length), float(matches[best])


def _clipped(changes: Singles) -> Singles:
    sizes = np.append(np.abs(changes[~np.isnan(changes)]), np.float32(0))
    rank = int(0.95 * len(sizes))
    limit = LAGS.greatest_change * np.partition(sizes, rank)[rank]
    return changes.clip(-limit, limit)
