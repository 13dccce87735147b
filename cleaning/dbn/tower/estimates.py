"""The air temperature at each sensor, judged without its own reading at that time."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Series
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.tables import HOUR, by_cell, cells_of, interpolate

RESIDUAL_LAG = 2 * HOUR
WEATHER_LAG = 6 * HOUR
LEAST_SD = 0.05


class Persistence(NamedTuple):
    """Of each sensor's residual (row 0) and of its anomaly (row 1), both standardised."""

    memory: Floats  # (2, sensor): the correlation between one row and the next
    width: Floats  # (2, sensor): the standard deviation for which ±1.96 of them holds 95%


class _Parts(NamedTuple):
    baseline: Floats
    anomalies: Floats
    predicted: Floats
    scale: Floats
    weather: Floats
    alone: np.ndarray


def _split(sound: Series, climate: Climate) -> _Parts:
    cells = cells_of(sound.times)
    baseline = interpolate(climate.baseline, sound.times)
    anomalies = sound.values - baseline
    prediction = predict(anomalies, cells, climate.levels + climate.weather[..., None, None] ** 2)
    alone = prediction.present == np.isfinite(anomalies)
    weather = by_cell(climate.weather)[cells, None]
    return _Parts(baseline, anomalies, prediction.mean, np.sqrt(prediction.variance), weather, alone)


def fit_persistence(sound: Series, climate: Climate) -> Persistence:
    parts = _split(sound, climate)
    residuals = np.where(parts.alone, np.nan, (parts.anomalies - parts.predicted) / parts.scale)
    fits = [
        [_fit_column(column, max(1, lag // sound.step)) for column in values.T]
        for values, lag in ((residuals, RESIDUAL_LAG), (parts.anomalies / parts.weather, WEATHER_LAG))
    ]
    return Persistence(*np.array(fits).transpose(2, 0, 1).copy())


def _fit_column(column: Floats, lag: int) -> tuple[float, float]:
    changes = np.abs(column[lag:] - column[:-lag])
    changes = changes[np.isfinite(changes)]
    if len(changes) < 10:
        return 0.5, 1.5
    size = max(np.quantile(np.abs(column[np.isfinite(column)]), 0.95), 0.1)
    correlation = 1 - (np.quantile(changes, 0.95) / size) ** 2 / 2
    return np.clip(correlation, 0.05, 0.995) ** (1 / lag), size / 1.96


def start_estimates(sensors: int) -> Arrays:
    return {"last": np.zeros((2, 2, sensors))}


def estimate(
    sound: Series, climate: Climate, persistence: Persistence, state: Arrays, hindsight: bool
) -> tuple[Floats, Floats]:
    """From the other sensors and this one's residual before and after; with none, from the weather's."""
    parts = _split(sound, climate)
    memory, width = persistence
    residuals = np.where(parts.alone, np.nan, (parts.anomalies - parts.predicted) / parts.scale)
    residual, doubt = _bridge(residuals, memory[0], state["last"][0], hindsight)
    mean, sd = parts.predicted + residual * parts.scale, doubt * parts.scale * width[0]
    filled = np.where(np.isnan(parts.anomalies) & ~parts.alone, mean, parts.anomalies)
    anomaly, doubt = _bridge(filled / parts.weather, memory[1], state["last"][1], hindsight)
    mean = np.where(parts.alone, anomaly * parts.weather, mean)
    sd = np.where(parts.alone, doubt * parts.weather * width[1], sd)
    return parts.baseline + mean, np.maximum(sd, LEAST_SD)


@compiled
def _bridge(values: Floats, memory: Floats, state: Floats, hindsight: bool) -> tuple[Floats, Floats]:
    """Mean and standard deviation of a unit autoregression, given its nearest value on each side."""
    rows, n = values.shape
    mean, sd = np.empty((rows, n)), np.empty((rows, n))
    for i in range(n):
        before, p = state[0, i], state[1, i]
        for t in range(rows):
            p = p * memory[i] + 1e-30
            mean[t, i], sd[t, i] = before, p
            if not np.isnan(values[t, i]):
                before, p = values[t, i], 1.0
        state[0, i], state[1, i] = before, p
        after, q = 0.0, 0.0
        for t in range(rows - 1, -1, -1):
            before, p, q = mean[t, i], sd[t, i], q * memory[i] + 1e-30
            share = 1 / (1 - (p * q) ** 2)
            mean[t, i] = (p * (1 - q * q) * before + q * (1 - p * p) * after) * share
            sd[t, i] = np.sqrt((1 - p * p) * (1 - q * q) * share)
            if hindsight and not np.isnan(values[t, i]):
                after, q = values[t, i], 1.0
    return mean, sd
