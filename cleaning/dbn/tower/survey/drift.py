"""A drift, as of a corroding or ageing sensor.

    error = offset × (t − t₀) / (t₁ − t₀), from t₀ on

It may level off at t₁, but not before half of its time is over, or it is an offset that crept in.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.tower.survey.comparison import Comparison, Fit, State
from stations.clock import DAY


class Drift(NamedTuple):
    starts: int = 13  # how many are tried
    cost: float = 3.0
    daily_cost: float = 0.05  # a steady offset wanders too, which a ramp would otherwise fit

    def states(self, mast: Comparison) -> list[State]:
        """On any one day it is an offset."""
        return []

    def fit(self, sensor: Comparison, inside: Mask) -> Fit:
        times, (first, last) = sensor.times, sensor.times[inside][[0, -1]]
        seen = ~np.isnan(sensor.error)
        error, spread, times = sensor.error[seen], sensor.spread[seen], times[seen]
        limit = 1.5 * np.quantile(np.abs(error), 0.9)
        error = np.clip(error, -limit, limit)
        earliest = min(sensor.times[0], first - (last - first) // 4)

        def explained(ramp: tuple[int, int]) -> float:
            share = np.clip((times - ramp[0]) / (ramp[1] - ramp[0]), 0, 1)
            return float((share / spread @ error) ** 2 / (share / spread @ share + 1e-9))

        starts = np.linspace(earliest, first, self.starts).astype(int).tolist()
        ramps = [
            (start, int(start + part * (last - start)) + 1) for start in starts for part in (0.6, 0.8, 1)
        ]
        ramp = max(ramps, key=explained)
        (offset,) = sensor.regress([Fit(Reason.DRIFT, 0, 1, ramp=ramp).errors(sensor)], seen)
        cost = self.cost + self.daily_cost * len(times) * sensor.step / DAY
        return Fit(Reason.DRIFT, 0.8 * abs(offset), offset, ramp=ramp, cost=cost)
