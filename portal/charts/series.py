"""A station's cleaned values, flags and bands, thinned to what a screen can show."""

from functools import cached_property
from typing import Any

import numpy as np

from cleaning.dbn.interface import Flag, Floats, Mask, State
from cleaning.dbn.spans import runs
from cleaning.pipeline.thinning import Rows, thin
from cleaning.results.span import Span
from portal.charts.clock import numbers, wall_seconds
from stations.limits import LOWEST
from stations.models import Station

BUCKETS = 700
MOST_BUCKETS_IN_ALL = 4 * BUCKETS
Z_95 = 1.96
# A refused reading stretches the axis this far, in °C, beyond the cleaned values, and no further.
STRETCH = 12
LEAST_RANGE = 2
POSSIBLE = (LOWEST, 70)
EVERY_ROW = slice(None)


def reduce_periods(operation: np.ufunc, values: np.ndarray, starts: Rows) -> Floats:
    """Each period runs from its start to the next, and an empty one gives NaN."""
    found, filled = np.full(len(starts), np.nan), np.diff(starts, append=len(values)) > 0
    found[filled] = operation.reduceat(values, starts[filled])
    return found


def without_spare_blanks(values: Floats) -> Mask:
    """One blank is enough to break a line."""
    gaps = np.isnan(values)
    return ~(gaps & np.roll(gaps, 1))


class SeriesChart:
    def __init__(self, station: Station, span: Span) -> None:
        self.span, self.results = span, span.by_sensor()
        self.station, self.seconds = station, [own.rows.seconds for own in self.results]
        self.buckets = min(BUCKETS, MOST_BUCKETS_IN_ALL // max(1, len(span.sensors)))
        self.cleaned = [self.line(column, own.cleaned) for column, own in enumerate(self.results)]
        self.low, self.high = self.value_range()

    @property
    def is_thinned(self) -> bool:
        return any(len(seconds) > 2 * self.buckets for seconds in self.seconds)

    @cached_property
    def has_readings(self) -> bool:
        return not all(np.isnan(own.rows.raw).all() for own in self.results)

    def value_range(self) -> tuple[float, float]:
        known = [value for line in self.cleaned for value in line["y"] if value is not None]
        if not known:
            return -LEAST_RANGE, LEAST_RANGE
        low, high = np.clip([min(known), max(known)], *POSSIBLE)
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
            "cleaned": self.cleaned[column],
            "raw": self.line(column, np.where(on_scale, raw, np.nan)),
            "flagged": {
                grade.name.lower(): self.points(column, raw, verdicts.state == grade.value)
                for grade in (State.BAD, State.VERY_BAD)
            },
            "band": self.band(column),
        }

    def line(self, column: int, values: Floats, own_rows: Rows | slice = EVERY_ROW) -> dict[str, list]:
        """`values` are of those of the sensor's rows."""
        rows = thin(values, self.buckets)
        rows = rows[without_spare_blanks(values[rows])]
        return {"x": self.on_wall(self.seconds[column][own_rows][rows]), "y": numbers(values[rows])}

    def on_wall(self, seconds: np.ndarray) -> list[int]:
        return wall_seconds(seconds, self.station).tolist()

    def points(self, column: int, values: Floats, chosen: Mask) -> dict[str, list]:
        rows = thin(np.where(chosen, values, np.nan), self.buckets)
        rows = rows[chosen[rows]]
        return {"x": self.on_wall(self.seconds[column][rows]), "y": numbers(values[rows])}

    def band(self, column: int) -> dict[str, list]:
        """Closed outlines: everywhere for one sensor, and among several only where estimates are used."""
        verdicts, seconds = self.results[column].verdicts, self.seconds[column]
        if not (length := len(seconds)):
            return {"x": [], "y": []}
        used = verdicts.refused | (verdicts.flag == Flag.MISSING.value)
        rows = np.arange(length) if len(self.span.sensors) == 1 else np.flatnonzero(used)
        middle, reach = verdicts.estimate[rows], Z_95 * verdicts.estimate_sd[rows]
        firsts = np.arange(0, length, -(-length // self.buckets) if length > 2 * self.buckets else 1)
        lows = reduce_periods(np.fmin, middle - reach, starts := rows.searchsorted(firsts))
        highs = reduce_periods(np.fmax, middle + reach, starts)
        on_wall = wall_seconds(seconds[firsts], self.station)
        x: list[float] = []
        y: list[float] = []
        for start, stop in runs(np.isfinite(lows)):
            times = on_wall[start:stop]
            if len(times) > 1:
                x += [*times.tolist(), *times[::-1].tolist(), int(times[0])]
                y += [*highs[start:stop], *lows[start:stop][::-1], np.nan]
        return {"x": x, "y": numbers(np.array(y))}
