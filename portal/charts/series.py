"""The station chart's lines, thinned to what a screen can show."""

from typing import Any

import numpy as np

from cleaning.dbn.interface import Flag, Floats, Mask, State
from cleaning.pipeline.thinning import thin
from cleaning.results.span import Span
from portal.charts.clock import numbers, wall_seconds
from stations.models import Station

BUCKETS = 700
MOST_BUCKETS_IN_ALL = 4 * BUCKETS
Z_95 = 1.96
# A refused reading stretches the axis this far, in °C, beyond the cleaned values, and no further.
STRETCH = 12
LEAST_RANGE = 2
POSSIBLE = (-90, 70)


class SeriesChart:
    def __init__(self, station: Station, span: Span) -> None:
        self.span, self.cleaned, self.refused = span, span.cleaned, span.verdicts.refused
        self.seconds = wall_seconds(span.series.times, station)
        self.buckets = min(BUCKETS, MOST_BUCKETS_IN_ALL // max(1, len(span.sensors)))
        self.low, self.high = self.value_range()

    @property
    def is_thinned(self) -> bool:
        return len(self.seconds) > 2 * self.buckets

    def value_range(self) -> tuple[float, float]:
        if np.isnan(self.cleaned).all():
            return -LEAST_RANGE, LEAST_RANGE
        low, high = np.clip([np.nanmin(self.cleaned), np.nanmax(self.cleaned)], *POSSIBLE)
        refused = self.span.series.values[self.refused]
        near = refused[(refused > low - STRETCH) & (refused < high + STRETCH)]
        low, high = near.min(initial=low), near.max(initial=high)
        padding = max(0, LEAST_RANGE - (high - low)) / 2
        return float(low - padding), float(high + padding)

    def include(self, values: Floats) -> None:
        known = values[np.isfinite(values)]
        self.low, self.high = float(known.min(initial=self.low)), float(known.max(initial=self.high))

    def lines(self, column: int) -> dict[str, Any]:
        raw, refused = self.span.series.values[:, column], self.refused[:, column]
        state = self.span.verdicts.state[:, column]
        on_scale = refused & (raw >= self.low) & (raw <= self.high)
        return {
            "cleaned": self.line(self.cleaned[:, column]),
            "raw": self.line(np.where(on_scale, raw, np.nan)),
            "flagged": {
                grade.name.lower(): self.points(raw, state == grade) for grade in (State.BAD, State.VERY_BAD)
            },
            "band": self.band(column),
        }

    def line(self, values: Floats) -> dict[str, list]:
        rows = thin(values, self.buckets)
        gaps = np.isnan(values[rows])
        rows = rows[~(gaps & np.roll(gaps, 1))]  # one blank is enough to break a line
        return {"x": self.seconds[rows].tolist(), "y": numbers(values[rows])}

    def points(self, values: Floats, chosen: Mask) -> dict[str, list]:
        rows = thin(np.where(chosen, values, np.nan), self.buckets)
        rows = rows[chosen[rows]]
        return {"x": self.seconds[rows].tolist(), "y": numbers(values[rows])}

    def band(self, column: int) -> dict[str, list]:
        """Closed outlines: everywhere for one sensor, and among several only where estimates are used."""
        verdicts, length = self.span.verdicts, len(self.seconds)
        if not length:
            return {"x": [], "y": []}
        used = self.refused[:, column] | (verdicts.flag[:, column] == Flag.MISSING)
        middle = np.where(used | (len(self.span.sensors) == 1), verdicts.estimate[:, column], np.nan)
        reach = Z_95 * verdicts.estimate_sd[:, column]
        firsts = np.arange(0, length, -(-length // self.buckets) if self.is_thinned else 1)
        lows, highs = np.fmin.reduceat(middle - reach, firsts), np.fmax.reduceat(middle + reach, firsts)
        x: list[float] = []
        y: list[float] = []
        for start, stop in np.flatnonzero(np.diff(np.isfinite(lows), prepend=False, append=False)).reshape(
            -1, 2
        ):
            times = self.seconds[firsts[start:stop]]
            if len(times) > 1:
                x += [*times.tolist(), *times[::-1].tolist(), int(times[0])]
                y += [*highs[start:stop], *lows[start:stop][::-1], np.nan]
        return {"x": x, "y": numbers(np.array(y))}
