"""Predicting each sensor from the others that are present."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.tables import Integers, by_cell


class Prediction(NamedTuple):
    """Conditionals of a zero-mean normal vector a, with precision P over the sensors present."""

    mean: Floats  # of each sensor given the others, whether or not it is present itself
    variance: Floats
    distance: Floats  # (time, 1): aᵀPa
    present: Floats  # (time, 1): how many sensors are
    contrast: Floats  # (time, pair): Pᵢᵢ + Pⱼⱼ − 2Pᵢⱼ, pairs ordered as np.triu_indices


def predict(anomalies: Floats, cells: Integers, covariance: Floats) -> Prediction:
    return Prediction(*_condition(np.ascontiguousarray(anomalies), cells, by_cell(covariance)))


@compiled
def _condition(
    anomalies: Floats, cells: Integers, covariance: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    rows, n = anomalies.shape
    mean, variance = np.empty((rows, n)), np.empty((rows, n))
    distance, count = np.zeros((rows, 1)), np.zeros((rows, 1))
    contrast = np.empty((rows, n * (n - 1) // 2))
    swept, present, known = np.empty((n, n)), np.zeros(n, np.bool_), np.zeros(n)
    for t in range(rows):
        changed = t == 0 or cells[t] != cells[t - 1]
        for i in range(n):
            here = not np.isnan(anomalies[t, i])
            changed |= here != present[i]
            present[i], known[i] = here, anomalies[t, i] if here else 0.0
        if changed:
            _sweep(covariance[cells[t]], present, swept)
        pair = 0
        for i in range(n):
            product = 0.0
            for j in range(n):
                product += swept[i, j] * known[j]
            if present[i]:
                variance[t, i] = -1 / swept[i, i]
                mean[t, i] = known[i] + product * variance[t, i]
                distance[t, 0] -= product * known[i]
                count[t, 0] += 1
            else:
                mean[t, i], variance[t, i] = product, swept[i, i]
            for j in range(i + 1, n):
                contrast[t, pair] = 2 * swept[i, j] - swept[i, i] - swept[j, j]
                pair += 1
    return mean, variance, distance, count, contrast


@compiled
def _sweep(covariance: Floats, present: np.ndarray, swept: Floats) -> None:
    """The sweep operator: −P among those present, and the regression on them for the rest."""
    n = len(present)
    for i in range(n):
        for j in range(n):
            swept[i, j] = covariance[i, j]
    for k in range(n):
        if not present[k]:
            continue
        pivot = 1 / swept[k, k]
        for i in range(n):
            if i != k:
                ratio = swept[i, k] * pivot
                for j in range(n):
                    swept[i, j] -= ratio * swept[k, j]
                swept[i, k] = ratio
        for i in range(n):
            swept[k, i] = swept[i, k]
        swept[k, k] = -pivot
