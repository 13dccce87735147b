"""An episode's size, probability, partner and factor, from the verdicts alone: nothing else is stored."""

import math

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import OBVIOUS, SIGNATURES, Floats, Reason, Series, Verdicts
from stations.clock import DAY

Rows = NDArray[np.intp]

# Which of an episode's errors, ranked by magnitude, stands for its size.
SIZE_QUANTILES = {Reason.SPIKE: 1.0, Reason.OFFSET: 0.5, Reason.NOISE: 0.68, Reason.DISAGREE: 0.5}
NEAR_LARGEST = 0.98
SAMPLE = 200  # readings that are enough to recognise a shift
SAME = 1e-3  # °C: estimates are stored in single precision


def find_size(errors: Floats, reason: Reason) -> float:
    errors = errors[np.isfinite(errors)]
    if reason in OBVIOUS or not len(errors):
        return math.nan
    rank = round(SIZE_QUANTILES.get(reason, NEAR_LARGEST) * (len(errors) - 1))
    size = float(errors[np.abs(errors).argpartition(rank)[rank]])
    if abs(size) < SAME:  # the readings were left as their own estimates
        return math.nan
    return abs(size) if reason == Reason.NOISE else size


def find_probability(probabilities: NDArray[np.float32], reason: Reason, sensors: int) -> float:
    """That the episode is a fault, by the model's own odds. `sensors` share that between them.

    A signature is as sure as its surest reading, however doubtful its edges are.
    """
    probability = probabilities.max() if reason in SIGNATURES else probabilities.mean(dtype=np.float64)
    return min(sensors * float(probability), 1.0)


def find_partner(series: Series, verdicts: Verdicts, sensor: int, rows: Rows, reason: Reason) -> int | None:
    """Of the sensors that could be, the one most often nearest to what this one should have read."""
    if reason == Reason.COPY:
        candidates = series.values[rows] == series.values[rows, sensor, None]
    elif reason in (Reason.SWAP, Reason.DISAGREE):
        candidates = verdicts.reason[rows] == reason
    else:
        return None
    candidates[:, sensor] = False
    distance = np.abs(series.values[rows] - verdicts.estimate[rows, sensor, None])
    nearest = np.where(candidates, np.nan_to_num(distance), np.inf).argmin(axis=1)[candidates.any(axis=1)]
    return int(np.bincount(nearest).argmax()) if len(nearest) else None


def find_factor(series: Series, verdicts: Verdicts, sensor: int, rows: Rows, reason: Reason) -> float | None:
    raw, estimate = series.values[:, sensor], verdicts.estimate[:, sensor]
    if reason == Reason.GAIN:
        rows = rows[np.isfinite(estimate[rows])]
        return float(raw[rows] @ estimate[rows] / (estimate[rows] @ estimate[rows] + SAME))
    if reason != Reason.CLOCK:
        return None
    # Where the shift was undone, each estimate is the reading stamped that much later.
    rows, reach = rows[:: len(rows) // SAMPLE + 1], DAY // series.step
    lags = np.arange(-reach, reach + 1)
    matches = (np.abs(raw.take(rows + lags[:, None], mode="clip") - estimate[rows]) < SAME).mean(axis=1)
    return (
        float(lags[matches.argmax()] * series.step)
        if matches.max() > 0.5 and lags[matches.argmax()]
        else None
    )
