"""The air temperature at each sensor, judged without its own reading at that time."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Mask
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.tables import Singles, look_up
from stations.clock import HOUR

# The lags at which the two autoregressions are fitted.
RESIDUAL_LAG = 2 * HOUR
WEATHER_LAG = 6 * HOUR
LEAST_PAIRS = 10
UNFITTED = (0.5, 1.5)
COVERAGE, COVERAGE_SDS = 0.95, 1.96
LEAST_SD = 0.05  # °C


class Persistence(NamedTuple):
    """Of each sensor's residual (row 0) and of its anomaly (row 1), both standardised."""

    correlation: Floats  # (2, sensor): between one row and the next
    width: Floats  # (2, sensor): the standard deviation of a normal with the same 95% interval
    wildest: Floats  # (): the weather's greatest standard deviation in the seasons that were seen


class _Neighbours(NamedTuple):
    mean: Singles
    scale: Singles
    residuals: Singles  # standardised
    alone: Mask  # no other sensor has a sound reading


def consult_neighbours(sound: Readings, climate: Climate) -> _Neighbours:
    anomalies = sound.anomalies
    prediction = predict(anomalies, sound.cells, climate.levels + climate.weather[..., None, None] ** 2)
    alone, scale = prediction.present == np.isfinite(anomalies), np.sqrt(prediction.variance)
    return _Neighbours(
        prediction.mean, scale, np.where(alone, ABSENT, (anomalies - prediction.mean) / scale), alone
    )


def fit_persistence(sound: Readings, climate: Climate) -> Persistence:
    residuals = consult_neighbours(sound, climate).residuals
    weather = look_up(climate.weather, sound.cells)
    anomalies = sound.anomalies / weather
    fits = [
        [_fit_autoregression(row, max(1, lag // sound.step)) for row in values]
        for values, lag in ((residuals, RESIDUAL_LAG), (anomalies, WEATHER_LAG))
    ]
    correlation, width = np.array(fits).transpose(2, 0, 1).copy()
    return Persistence(correlation, width, np.array(np.quantile(weather, COVERAGE), float))


def _fit_autoregression(values: Singles, lag: int) -> tuple[float, float]:
    """By quantiles, since it is the 95% interval that has to be right and the tails are heavy."""
    changes = np.abs(values[lag:] - values[:-lag])
    if np.isfinite(changes).sum() < LEAST_PAIRS:
        return UNFITTED
    size = max(float(np.nanquantile(np.abs(values), COVERAGE)), 0.1)
    correlation = 1 - (float(np.nanquantile(changes, COVERAGE)) / size) ** 2 / 2
    return min(max(correlation, 0.05), 0.995) ** (1 / lag), size / COVERAGE_SDS


def start_estimates(sensors: int) -> Arrays:
    return {"last": np.zeros((2, 2, sensors))}


def estimate(
    sound: Readings, climate: Climate, persistence: Persistence, state: Arrays, hindsight: bool
) -> tuple[Singles, Singles]:
    """Mean and standard deviation: from the other sensors and this one's residual before and after,
    or with no other sensor, from its own anomaly before and after."""
    near, anomalies = consult_neighbours(sound, climate), sound.anomalies
    correlation, width = persistence.correlation, persistence.width.astype(np.float32)[..., None]
    weather = look_up(climate.weather, sound.cells)
    residual, doubt = bridge(
        near.residuals, correlation[0], np.ones_like(weather), state["last"][0], hindsight
    )
    mean, sd = near.mean + residual * near.scale, doubt * near.scale * width[0]

    # In an unseen season the baseline is in doubt, not the pace of the weather: anomalies fade slowly.
    pace = np.minimum(float(persistence.wildest) / weather, 1) ** 2
    filled = np.where(np.isnan(anomalies) & ~near.alone, mean, anomalies)
    anomaly, doubt = bridge(filled / weather, correlation[1], pace, state["last"][1], hindsight)
    mean = np.where(near.alone, anomaly * weather, mean)
    sd = np.where(near.alone, doubt * weather * width[1], sd)
    return sound.baseline + mean, np.maximum(sd, LEAST_SD)


@compiled
def bridge(
    values: Singles, correlation: Floats, pace: Singles, state: Floats, hindsight: bool
) -> tuple[Singles, Singles]:
    """Mean and standard deviation of a unit autoregression, given its nearest value on each side.

    p and q are a row's correlations with the values before and after it.
    """
    n, rows = values.shape
    mean, sd = np.empty_like(values), np.empty_like(values)
    for i in range(n):
        before, p, fading = state[0, i], state[1, i], 1 - correlation[i]
        for t in range(rows):
            p = p * (1 - fading * pace[t]) + 1e-12
            mean[i, t], sd[i, t] = before, p
            if not np.isnan(values[i, t]):
                before, p = values[i, t], 1.0
        state[0, i], state[1, i] = before, p
        after, q = 0.0, 0.0
        for t in range(rows - 1, -1, -1):
            before, p = mean[i, t], sd[i, t]
            q = q * (1 - fading * pace[t]) + 1e-12 if hindsight else 0.0
            share = 1 / (1 - (p * q) ** 2)
            mean[i, t] = (p * (1 - q * q) * before + q * (1 - p * p) * after) * share
            sd[i, t] = np.sqrt((1 - p * p) * (1 - q * q) * share)
            if not np.isnan(values[i, t]):
                after, q = values[i, t], 1.0
    return mean, sd
