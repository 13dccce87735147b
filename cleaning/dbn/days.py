"""One sensor's departures from its references, day by day: their level, and how much they swing."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import MAD_TO_SD, Floats, Mask, Series
from stations.clock import DAY

LEAST_SDS = np.array([[0.15], [0.15]])  # °C of the level, and of the logarithm of the swing
SMALLEST_SWING = 0.3  # °C


class Usual(NamedTuple):
    middle: Floats  # (feature, 1)
    sd: Floats

    @classmethod
    def of(cls, features: Floats, least: Floats = LEAST_SDS) -> Self:
        middle = np.median(features, axis=1, keepdims=True)
        spread = MAD_TO_SD * np.median(np.abs(features - middle), axis=1, keepdims=True)
        return cls(middle, np.maximum(spread, least))

    def scores(self, features: Floats) -> Floats:
        return (features - self.middle) / self.sd

    def degrees_from(self, features: Floats) -> tuple[float, float]:
        """How much higher a day's level is than this, and how much wider its swing."""
        (level, swing), (usual_level, usual_swing) = features.ravel(), self.middle.ravel()
        return float(level - usual_level), float(np.exp(swing) - np.exp(usual_swing))


class Days(NamedTuple):
    """Those with departures."""

    rows: NDArray[np.intp]  # that have one
    firsts: NDArray[np.intp]  # each day's first position in `rows`
    times: NDArray[np.int64]  # of `rows`
    features: Floats  # (level or log swing, day)

    @classmethod
    def of(cls, departures: Series, sensor: int) -> Self:
        rows = np.flatnonzero(np.isfinite(departures.values[:, sensor]))
        times, values = departures.start + departures.step * rows, departures.values[rows, sensor]
        firsts = np.flatnonzero(np.diff(times // DAY, prepend=-(2**53)))
        ordered, last = values[np.lexsort((values, times // DAY))], np.diff(firsts, append=len(rows)) - 1
        low, middle, high = (
            ordered[firsts + np.round(share * last).astype(int)] for share in (0.1, 0.5, 0.9)
        )
        return cls(rows, firsts, times, np.stack([middle, np.log(high - low + SMALLEST_SWING)]))

    @property
    def counts(self) -> NDArray[np.intp]:
        return np.diff(self.firsts, append=len(self.rows))

    @property
    def starts(self) -> NDArray[np.int64]:
        return self.times[self.firsts]

    @property
    def ends(self) -> NDArray[np.int64]:
        return self.times[self.firsts + self.counts - 1]

    def share(self, mask: Mask) -> Floats:
        """Of each day's readings, given a mask of all the sensor's rows."""
        return np.add.reduceat(mask[self.rows], self.firsts, dtype=float) / self.counts
