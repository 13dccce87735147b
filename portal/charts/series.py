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
        self.span, self.results = span, span.by_sensor()
        self.cleaned = [own.cleaned for own in self.results]
        on_grid = wall_seconds(span.series.times, station)
        self.seconds = [
            wall_seconds(own.rows.seconds, station) if column in span.own else on_grid
            for column, own in enumerate(self.results)
        ]
        self.buckets = min(BUCKETS, MOST_BUCKETS_IN_ALL // max(1, len(span.sensors)))
        self.low, self.high = self.value_range()

    @property
    def is_thinned(self) -> bool:
        return any(len(seconds) > 2 * self.buckets for seconds in self.seconds)

    @property
    def has_readings(self) -> bool:
        return not all(np.isnan(own.rows.raw).all() for own in self.results)

    def value_range(self) -> tuple[float, float]:
        known = [values for values in self.cleaned if not np.isnan(values).all()]
        if not known:
            return -LEAST_RANGE, LEAST_RANGE
        low, high = np.clip([min(map(np.nanmin, known)), max(map(np.nanmax, known))], *POSSIBLE)
        refused = np.concatenate([own.rows.raw[own.verdicts.refused] for own in self.results])
        near = refused[(refused > low - STRETCH) & (refused < high + STRETCH)]
        low, high = near.min(initial=low), near.max(initial=high)
        padding = max(0, LEAST_RANGE - (high - low)) / 2
        return float(low - padding), float(high + padding)

    def include(self, values: Floats) -> None:
        known = values[np.isfinite(values)]
        self.low, self.high = float(known.min(initial=self.low)), float(known.max(initial=self.high))

    def lines(self, column: int) -> dict[str, Any]:
        raw, verdicts = self.results[column].rows.raw, self.results[column].verdicts
        on_scale = verdicts.refused & (raw >= self.low) & (raw <= self.high)
        return {
            "cleaned": self.line(column, self.cleaned[column]),
            "raw": self.line(column, np.where(on_scale, raw, np.nan)),
            "flagged": {
                grade.name.lower(): self.points(column, raw, verdicts.state == grade)
                for grade in (State.BAD, State.VERY_BAD)
            },
            "band": self.band(column),
        }

    def line(self, column: int, values: Floats) -> dict[str, list]:
        rows = thin(values, self.buckets)
        gaps = np.isnan(values[rows])
        rows = rows[~(gaps & np.roll(gaps, 1))]  # one blank is enough to break a line
        return {"x": self.seconds[column][rows].tolist(), "y": numbers(values[rows])}

    def points(self, column: int, values: Floats, chosen: Mask) -> dict[str, list]:
        rows = thin(np.where(chosen, values, np.nan), self.buckets)
        rows = rows[chosen[rows]]
        return {"x": self.seconds[column][rows].tolist(), "y": numbers(values[rows])}

    def band(self, column: int) -> dict[str, list]:
        """Closed outlines: everywhere for one sensor, and among several only where estimates are used."""
        verdicts, seconds = self.results[column].verdicts, self.seconds[column]
        if not (length := len(seconds)):
            return {"x": [], "y": []}
        used = verdicts.refused | (verdicts.flag == Flag.MISSING)
        middle = np.where(used | (len(self.span.sensors) == 1), verdicts.estimate, np.nan)
        reach = Z_95 * verdicts.estimate_sd
        firsts = np.arange(0, length, -(-length // self.buckets) if length > 2 * self.buckets else 1)
        lows, highs = np.fmin.reduceat(middle - reach, firsts), np.fmax.reduceat(middle + reach, firsts)
        x: list[float] = []
        y: list[float] = []
        for start, stop in np.flatnonzero(np.diff(np.isfinite(lows), prepend=False, append=False)).reshape(
            -1, 2
        ):
            times = seconds[firsts[start:stop]]
            if len(times) > 1:
                x += [*times.tolist(), *times[::-1].tolist(), int(times[0])]
                y += [*highs[start:stop], *lows[start:stop][::-1], np.nan]
        return {"x": x, "y": numbers(np.array(y))}
