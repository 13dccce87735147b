"""How each sensor's level, and its latest change, differ from what the other sensors predict."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats
from cleaning.dbn.tower.changes import changes_of, start_changes
from cleaning.dbn.tower.climate import TAILS, Climate
from cleaning.dbn.tower.neighbours import Prediction, predict
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.tables import Singles
from stations.clock import HOUR

# The weather lasts for days, so a warm spell is far weaker evidence than its size suggests.
WEATHER_ALLOWANCE = 6.0
UNREST_MEMORY = 2 * HOUR
GREATEST_UNREST = 12.0
# The share of each variance that follows the unrest.
STEP_UNREST = 0.7
LEVEL_UNREST = 0.5


class Residuals(NamedTuple):
    """A multivariate Student distribution, seen from each sensor in turn. NaN for one that is absent."""

    error: Singles  # the sensor less its prediction
    spread: Singles  # the error's density is proportional to (1 + error² / spread) ** -power
    power: Singles  # (time,)
    pull: Singles  # Pa: half the gradient of the distance
    distance: Singles  # (time,): ν + aᵀPa
    contrast: Singles  # (pair, time)
    present: Singles  # (time,)

    @property
    def freedom(self) -> Singles:
        """The error's degrees of freedom, by which its spread exceeds its squared scale."""
        return 2 * self.power - 1

    def tolerating(self, degrees: Singles | float) -> "Residuals":
        return self._replace(spread=self.spread + self.freedom * degrees**2)


def start_residuals(sensors: int) -> Arrays:
    return {"carried": start_changes(sensors), "unrest": np.ones(1)}


def compare(readings: Readings, climate: Climate, state: Arrays) -> tuple[Residuals, Residuals]:
    """The residuals of the levels and of the steps. Both scales grow when the whole mast is restless."""
    anomalies = readings.anomalies
    changes, spans = changes_of(anomalies, readings.times, readings.step, state["carried"])
    stretch = np.sqrt(spans)
    changes /= stretch
    steps = predict(changes, readings.cells, climate.steps)
    weather = (WEATHER_ALLOWANCE * climate.weather[..., None, None]) ** 2
    levels = predict(anomalies, readings.cells, climate.levels + weather)
    gain = min(0.5, readings.step / UNREST_MEMORY)
    unrest = _unrest(steps.distance, steps.present, gain, GREATEST_UNREST, state["unrest"]) - 1
    per_step = residuals_of(changes, steps, 1 + STEP_UNREST * unrest)
    return (
        residuals_of(anomalies, levels, 1 + LEVEL_UNREST * unrest),
        per_step._replace(error=per_step.error * stretch, spread=per_step.spread * spans),
    )


def residuals_of(anomalies: Singles, prediction: Prediction, unrest: Singles | float = 1.0) -> Residuals:
    error, variance = anomalies - prediction.mean, prediction.variance * unrest
    distance = TAILS + prediction.distance / unrest
    return Residuals(
        error=error,
        spread=np.maximum(distance * variance - error**2, TAILS * variance),
        power=(TAILS + prediction.present) / 2,
        pull=error / variance,
        distance=distance,
        contrast=prediction.contrast / unrest,
        present=prediction.present,
    )


@compiled
def _unrest(distance: Singles, present: Singles, gain: float, greatest: float, state: Floats) -> Singles:
    """How large the mast's squared steps have been just before each row, against the usual."""
    unrest = np.empty_like(distance)
    for t in range(len(distance)):
        unrest[t] = state[0]
        if present[t]:
            state[0] += gain * (min(distance[t] / present[t], greatest) - state[0])
    return unrest
