"""Predicting each sensor from the others that are present."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.tables import Integers, Singles, by_cell


class Prediction(NamedTuple):
    """Conditionals of a zero-mean normal vector a, with precision P over the sensors present."""

    mean: Singles  # of each sensor given the others, whether or not it is present itself
    variance: Singles
    distance: Singles  # (time,): aᵀPa
    present: Singles  # (time,): how many sensors are
    contrast: Singles  # (pair, time): Pᵢᵢ + Pⱼⱼ − 2Pᵢⱼ, pairs ordered as np.triu_indices


def predict(anomalies: Singles, cells: Integers, covariance: Floats) -> Prediction:
    return Prediction(*_condition(anomalies, cells, by_cell(covariance)))


@compiled
def _condition(
    anomalies: Singles, cells: Integers, covariance: Floats
) -> tuple[Singles, Singles, Singles, Singles, Singles]:
    n, rows = anomalies.shape
    mean, variance = np.empty_like(anomalies), np.empty_like(anomalies)
    distance, count = np.empty(rows, np.float32), np.empty(rows, np.float32)
    contrast = np.empty((n * (n - 1) // 2, rows), np.float32)
    # A cell's sweep is kept for as long as the same sensors are present.
    swept, present = covariance.copy(), np.zeros((len(covariance), n), np.bool_)
    known = np.zeros(n)
    for t in range(rows):
        cell, changed = cells[t], False
        for i in range(n):
            here = not np.isnan(anomalies[i, t])
            changed |= here != present[cell, i]
            present[cell, i], known[i] = here, anomalies[i, t] if here else 0.0
        if changed:
            sweep(covariance[cell], present[cell], swept[cell])
        pair, sensors, total = 0, 0, 0.0
        for i in range(n):
            product = 0.0
            for j in range(n):
                product += swept[cell, i, j] * known[j]
            if present[cell, i]:
                inverse = -1 / swept[cell, i, i]
                mean[i, t], variance[i, t] = known[i] + product * inverse, inverse
                sensors, total = sensors + 1, total - product * known[i]
            else:
                mean[i, t], variance[i, t] = product, swept[cell, i, i]
            for j in range(i + 1, n):
                contrast[pair, t] = 2 * swept[cell, i, j] - swept[cell, i, i] - swept[cell, j, j]
                pair += 1
        distance[t], count[t] = total, sensors
    return mean, variance, distance, count, contrast


@compiled
def sweep(covariance: Floats, present: Mask, swept: Floats) -> None:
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
