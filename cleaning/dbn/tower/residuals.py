"""How each sensor's level, and its latest change, differ from what the other sensors predict."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats
from cleaning.dbn.tower.climate import TAILS, Climate
from cleaning.dbn.tower.neighbours import Prediction, predict
from cleaning.dbn.tower.tables import HOUR, Integers, cells_of, interpolate

# The weather lasts for days, so a warm spell is far weaker evidence than its size suggests.
WEATHER_ALLOWANCE = 3.0
UNREST_MEMORY = 2 * HOUR
GREATEST_UNREST = 12.0
STEP_UNREST = 0.7  # the share of a scale's square that follows the unrest
LEVEL_UNREST = 0.5


class Residuals(NamedTuple):
    """A multivariate Student distribution, seen from each sensor in turn. NaN for one that is absent."""

    error: Floats  # the sensor less its prediction
    spread: Floats  # the error's density is proportional to (1 + error² / spread) ** -power
    power: Floats  # (time, 1)
    pull: Floats  # Pa: half the gradient of the distance
    distance: Floats  # (time, 1): ν + aᵀPa
    contrast: Floats  # (time, pair)
    exchange: Floats  # (time, pair): the first sensor's raw reading less the second's

    @property
    def variance(self) -> Floats:
        return self.spread / (2 * self.power - 1)


def start_residuals(sensors: int) -> Arrays:
    return {
        "carried": np.full((2, sensors), np.nan),
        "readings": np.full((1, sensors), np.nan),
        "unrest": np.ones(1),
        "time": np.full(1, np.nan),
    }


def compare(
    values: Floats, times: Integers, step: int, climate: Climate, state: Arrays
) -> tuple[Residuals, Residuals]:
    """The residuals of the levels and of the steps."""
    cells = cells_of(times)
    anomalies = values - interpolate(climate.baseline, times)
    changes, spans = _changes(anomalies, times, step, state["carried"])
    readings = np.concatenate([state["readings"], values])
    state["readings"] = readings[-1:].copy()
    first, second = np.triu_indices(values.shape[1], 1)
    exchange = readings[:, first] - readings[:, second]

    shrink = 1 / np.sqrt(spans)
    steps = predict(changes * shrink, cells, climate.steps)
    gain = min(0.5, step / UNREST_MEMORY)
    unrest = _unrest(steps.distance[:, 0], steps.present[:, 0], gain, state["unrest"])[:, None]
    weather = (WEATHER_ALLOWANCE * climate.weather[..., None, None]) ** 2
    levels = predict(anomalies, cells, climate.levels + weather)
    of_levels = _residuals(anomalies, levels, 1 + LEVEL_UNREST * (unrest - 1), exchange[1:])
    of_steps = _residuals(changes * shrink, steps, 1 + STEP_UNREST * (unrest - 1), exchange[:-1])
    return of_levels, of_steps._replace(error=of_steps.error / shrink, spread=of_steps.spread * spans)


def _residuals(anomalies: Floats, prediction: Prediction, stretch: Floats, exchange: Floats) -> Residuals:
    error, variance = anomalies - prediction.mean, prediction.variance * stretch
    distance = TAILS + prediction.distance / stretch
    return Residuals(
        error=error,
        spread=np.maximum(distance * variance - error**2, TAILS * variance),
        power=(TAILS + prediction.present) / 2,
        pull=error / variance,
        distance=distance,
        contrast=prediction.contrast / stretch,
        exchange=exchange,
    )


@compiled
def _changes(anomalies: Floats, times: Integers, step: int, state: Floats) -> tuple[Floats, Floats]:
    """Each anomaly's change and the steps that it spans. An absent sensor moves with the others."""
    rows, n = anomalies.shape
    changes, spans = np.empty((rows, n)), np.empty((rows, n))
    carried, seen = state[0], state[1]
    for t in range(rows):
        total, count = 0.0, 0
        for i in range(n):
            changes[t, i], spans[t, i] = anomalies[t, i] - carried[i], (times[t] - seen[i]) / step
            if spans[t, i] == 1 and not np.isnan(changes[t, i]):
                total, count = total + changes[t, i], count + 1
        for i in range(n):
            if not np.isnan(anomalies[t, i]):
                carried[i], seen[i] = anomalies[t, i], times[t]
            elif count:
                carried[i] += total / count
    return changes, spans


@compiled
def _unrest(distance: Floats, present: Floats, gain: float, state: Floats) -> Floats:
    """How large the mast's steps have been just before each row, against the usual."""
    unrest = np.empty(len(distance))
    for t in range(len(distance)):
        unrest[t] = state[0]
        if present[t]:
            state[0] += gain * (min(distance[t] / present[t], GREATEST_UNREST) - state[0])
    return unrest
