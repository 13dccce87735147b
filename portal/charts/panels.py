"""What the station chart draws of each sensor, with measurements and estimates kept apart.

Up to two months it is the readings. Beyond that the daily cycles would fill the chart and hide one
sensor behind the next, so it is means over whole days.
"""

from typing import Any

import numpy as np

from cleaning.dbn.interface import Flag, Floats, Mask, Reason, Series
from cleaning.results.span import SensorResults
from portal.charts.clock import numbers, wall_seconds
from portal.charts.corrections import are_replaced
from portal.charts.series import SeriesChart, reduce_periods, without_spare_blanks
from stations.clock import DAY

LONGEST_IN_DETAIL = 62 * DAY
SPREAD = (0.05, 0.5, 0.95)


def panels_for(chart: SeriesChart, departures: Series, most_means: int) -> "Readings | Means":
    grid = chart.span.series
    if (departures.start, departures.values.shape) != (grid.start, grid.values.shape):
        # A cleaning was published between the two queries.
        departures = Series(grid.start, grid.step, np.full(grid.values.shape, np.nan))
    if chart.is_thinned and len(grid.values) * grid.step > LONGEST_IN_DETAIL:
        return Means(chart, departures.values, most_means)
    return Readings(chart, departures.values)


class Readings:
    days = 0

    def __init__(self, chart: SeriesChart, departures: Floats) -> None:
        self.chart, self.departures = chart, departures

    def of(self, column: int) -> dict[str, Any]:
        own, chart = self.chart.results[column], self.chart
        bad, is_temperature = own.verdicts.refused, are_temperatures(own)
        laid = np.flatnonzero(own.rows.is_laid) if len(self.departures) else np.empty(0, int)
        slots = own.rows.positions(chart.span.series)[laid].clip(0, len(self.departures) - 1)
        differences = self.departures[slots, column]
        return {
            "measured": chart.line(column, np.where(is_temperature, own.rows.raw, np.nan)),
            "measured_bad": chart.line(column, np.where(is_temperature & bad, own.rows.raw, np.nan)),
            "estimated": chart.line(column, np.where(are_estimated(own), own.verdicts.estimate, np.nan)),
            "logged": chart.line(column, np.where(are_replaced(own), own.logged, np.nan)),
            "difference": chart.line(column, differences, laid),
            "difference_bad": chart.line(column, np.where(bad[laid], differences, np.nan), laid),
        }


class Means:
    """A period counts as bad, or as estimated, when most of it is. The lanes show what is briefer."""

    def __init__(self, chart: SeriesChart, departures: Floats, most: int) -> None:
        self.chart, self.departures, grid = chart, departures, chart.span.series
        self.days = -(-len(grid.values) * grid.step // (DAY * most))
        self.width = max(1, round(self.days * DAY / grid.step))
        self.firsts = np.arange(0, len(grid.values), self.width)
        middles = (self.firsts + np.append(self.firsts[1:], len(grid.values)) - 1) // 2
        self.x = wall_seconds(grid.start + middles * grid.step, chart.station)

    def of(self, column: int) -> dict[str, Any]:
        own, grid = self.chart.results[column], self.chart.span.series
        firsts = own.rows.slots.searchsorted(grid.start + self.firsts * grid.step)
        bad, is_temperature = own.verdicts.refused, are_temperatures(own)
        good_mean, good_count = means(own.rows.raw, is_temperature & ~bad, firsts)
        bad_mean, bad_count = means(own.rows.raw, is_temperature & bad, firsts)
        estimates = own.verdicts.estimate
        estimate, estimated = means(estimates, are_estimated(own) & ~np.isnan(estimates), firsts)
        is_bad = bad_count > good_count
        low, middle, high = quantiles(self.departures[:, column], self.width)
        return {
            "measured": self.line(np.where(is_bad, bad_mean, good_mean)),
            "measured_bad": self.line(np.where(is_bad, bad_mean, np.nan)),
            "estimated": self.line(np.where(estimated > good_count, estimate, np.nan)),
            "logged": self.line(means(own.logged, are_replaced(own), firsts)[0]),
            "difference": self.line(middle, low=low, high=high),
            "difference_bad": self.line(np.where(is_bad, middle, np.nan)),
        }

    def line(self, values: Floats, **spread: Floats) -> dict[str, list]:
        kept = without_spare_blanks(values)
        line = {"x": self.x[kept].tolist(), "y": numbers(values[kept])}
        return line | {name: numbers(edge[kept], 1) for name, edge in spread.items()}


def are_temperatures(own: SensorResults) -> Mask:
    reason = own.verdicts.reason
    return ~np.isnan(own.rows.raw) & (reason != Reason.SENTINEL.value) & (reason != Reason.RANGE.value)


def are_estimated(own: SensorResults) -> Mask:
    return own.verdicts.refused | (own.verdicts.flag == Flag.MISSING.value)


def means(values: np.ndarray, chosen: Mask, firsts: np.ndarray) -> tuple[Floats, np.ndarray]:
    """And how many were chosen, in each period. `firsts` are their first rows, and some may be empty."""
    rows = np.flatnonzero(chosen)
    starts = rows.searchsorted(firsts)
    counts = np.diff(starts, append=len(rows))
    return reduce_periods(np.add, values[rows], starts) / counts.clip(1), counts


def quantiles(values: Floats, width: int) -> list[Floats]:
    """At SPREAD, of each `width` rows. It is many times quicker than `nanquantile`."""
    ordered = np.full((-(-len(values) // width), width), np.nan, np.float32)
    ordered.ravel()[: len(values)] = values
    ordered.sort()  # NaN goes last
    last = (width - np.count_nonzero(np.isnan(ordered), axis=1) - 1).clip(0)
    return [ordered[np.arange(len(ordered)), np.rint(share * last).astype(int)] for share in SPREAD]
