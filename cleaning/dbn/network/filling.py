"""The references among themselves: filling in those that are absent, and doubting those that stray.

    references = common air + usual differences(season, hour) + e,        e ~ Student(0, Σ)

Our own sensor plays no part, so its faults cannot leak into what is expected of it.
"""

from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.neighbours import sweep
from cleaning.dbn.tower.readings import middle
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, YEAR

ANY_WEATHER = 30.0**2  # °C²: so large that only differences between references count
TAILS = 4.0
FITS = 3


class Filling(NamedTuple):
    noise: float = 0.15  # °C that is any sensor's own
    usual_scatter: float = 1.0  # °C, assumed until a day or two says otherwise
    prior_rows: float = 30.0
    stray_sds: float = 6.0  # from the others, at which a reference is left out
    stray_degrees: float = 4.0  # and °C
    stray_share: float = 0.5  # of its miss, that may be weather all the same


FILLING = Filling()


class Filled(NamedTuple):
    values: Singles  # (reference, time); NaN only where all are absent
    unrest: Singles  # how far they are from their usual differences: about 1, and more in layered air
    doubt: Singles  # °C²: what filling adds to the variance of their weighted sum
    covariance: Floats  # the sum over time of the filled values' covariance


class Differences(NamedTuple):
    usual: Floats  # (reference, term of the calendar)
    covariance: Floats

    @classmethod
    def fit(cls, values: Singles, terms: Singles) -> Self:
        """By expectation and maximisation. `values` are (reference, time), with one present at each time."""
        n, usual = len(values), np.zeros((len(values), len(terms)))
        if not values.size:
            return cls(usual, FILLING.usual_scatter**2 * np.eye(n))
        for _ in range(2):
            usual[:, 0] = np.nan_to_num(middle((values - middle(values - usual[:, :1])).T))
        fitted = cls(usual, FILLING.usual_scatter**2 * np.eye(n))
        centring, ridge = np.eye(n) - 1 / n, FILLING.prior_rows * np.diag(np.arange(len(terms)) > 0)
        for _ in range(FITS):
            filled = fitted.fill(values, terms, np.zeros(n))
            weights = (TAILS + n) / (TAILS + n * filled.unrest)
            apart, weighted = filled.values - filled.values.mean(axis=0), terms * weights
            usual = np.linalg.solve(
                weighted @ terms.T + ridge + 1e-6 * np.eye(len(terms)), weighted @ apart.T
            ).T
            left = apart - usual.astype(np.float32) @ terms
            total = (left * weights) @ left.T + centring @ filled.covariance @ centring
            total += FILLING.prior_rows * FILLING.usual_scatter**2 * np.eye(n)
            fitted = cls(usual, total / (weights.sum() + FILLING.prior_rows) + FILLING.noise**2 * np.eye(n))
        return fitted

    def fill(self, values: Singles, terms: Singles, weights: Floats) -> Filled:
        usual = self.usual.astype(np.float32) @ terms
        anomalies, unrest, doubt, covariance = _fill(
            values - usual, self.covariance + ANY_WEATHER, weights, FILLING
        )
        return Filled(anomalies + usual, unrest, doubt, covariance)


def calendar(times: Integers) -> Singles:
    """(term, time): a constant and two daily waves; then the same times each of the two yearly waves."""
    day, year = ((2 * np.pi / period * (times % period)).astype(np.float32) for period in (DAY, YEAR))
    daily = np.stack([np.ones_like(day), np.cos(day), np.sin(day), np.cos(2 * day), np.sin(2 * day)])
    return np.concatenate([daily, daily * np.cos(year), daily * np.sin(year)])


@compiled
def _fill(
    anomalies: Singles, covariance: Floats, weights: Floats, filling: Filling
) -> tuple[Singles, Singles, Singles, Floats]:
    n, rows = anomalies.shape
    filled, unrest = np.full_like(anomalies, np.nan), np.ones(rows, np.float32)
    doubt, total = np.zeros(rows, np.float32), np.zeros((n, n))
    swept, present, known, product = covariance.copy(), np.zeros(n, np.bool_), np.zeros(n), np.zeros(n)
    for t in range(rows):
        changed, count, centre = False, 0, 0.0
        for i in range(n):
            here = not np.isnan(anomalies[i, t])
            changed |= here != present[i]
            present[i] = here
            if here:
                count, centre = count + 1, centre + anomalies[i, t]
        if changed:
            sweep(covariance, present, swept)
        if not count:
            continue
        centre, strayed = centre / count, 0.0
        while True:
            for i in range(n):
                known[i] = anomalies[i, t] - centre if present[i] else 0.0
            distance, worst, worst_square = 0.0, 0, 0.0
            for i in range(n):
                product[i] = 0.0
                for j in range(n):
                    product[i] += swept[i, j] * known[j]
                distance -= product[i] * known[i]
                if present[i] and -(product[i] ** 2) / swept[i, i] > worst_square:
                    worst, worst_square = i, -(product[i] ** 2) / swept[i, i]
            miss = product[worst] / swept[worst, worst] if count > 1 else 0.0
            others = (TAILS + distance - worst_square) / (TAILS + count - 2)
            if abs(miss) < filling.stray_degrees or worst_square < filling.stray_sds**2 * others:
                break
            if count == 2:  # either may be the one
                strayed += (filling.stray_share * miss) ** 2
                break
            present[worst], count = False, count - 1
            strayed += (filling.stray_share * weights[worst] * miss) ** 2
            sweep(covariance, present, swept)
        unrest[t], variance = (TAILS + max(distance, 0.0)) / (TAILS + count - 1), 0.0
        for i in range(n):
            filled[i, t] = centre + (known[i] if present[i] else product[i])
            if not present[i]:
                for j in range(n):
                    if not present[j]:
                        variance += weights[i] * weights[j] * swept[i, j]
                        total[i, j] += swept[i, j]
        doubt[t] = variance * unrest[t] + strayed
    return filled, unrest, doubt, total
