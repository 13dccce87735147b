"""Flags by day of the year and by time of day, on the station's clock."""

from calendar import isleap
from typing import Any, NamedTuple

import numpy as np

from cleaning.dbn.interface import Flag
from cleaning.results.span import SensorResults, Span
from portal.charts.clock import numbers, wall_seconds
from portal.exports.intervals import middles
from stations.clock import DAY, HOUR
from stations.models import Sensor, Station

LEAP_YEAR_DAYS = 366
FEBRUARY_29 = 59
# In °C. The least keeps a flag visible; an error code gets the largest.
LEAST_ERROR, LARGEST_ERROR = 0.3, 5.0


class Dates(NamedTuple):
    """Of each of a sensor's rows."""

    year: np.ndarray
    day: np.ndarray  # each date has one column in every year, so a common year skips 29 February
    hour: np.ndarray

    @classmethod
    def of(cls, seconds: np.ndarray, station: Station) -> "Dates":
        wall = wall_seconds(seconds, station)
        days = (wall // DAY).astype("M8[D]")
        year = days.astype("M8[Y]").astype(int) + 1970
        ordinal = (days - days.astype("M8[Y]")).astype(int)
        is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
        return cls(year, ordinal + (~is_leap & (ordinal >= FEBRUARY_29)), wall % DAY // HOUR)


class Calendar:
    def __init__(self, station: Station, span: Span) -> None:
        self.sensors: list[tuple[Sensor, SensorResults, Dates]] = []
        previous = None
        for sensor, own in zip(span.sensors, span.by_sensor(), strict=True):
            seconds = middles(sensor, own.rows)
            if previous is None or not np.array_equal(seconds, previous):  # most share their stamps
                previous, dates = seconds, Dates.of(seconds, station)
            self.sensors.append((sensor, own, dates))
        ends = [int(dates.year[end]) for _, _, dates in self.sensors if len(dates.year) for end in (0, -1)]
        self.years = list(range(min(ends), max(ends) + 1))

    def by_day(self) -> list[dict[str, Any]]:
        """For each sensor, the percentage flagged by year and day. None where there is no reading."""
        return [
            heat_map(
                sensor,
                100.0 * own.verdicts.refused,
                own.verdicts.flag,
                (dates.year - self.years[0]) * LEAP_YEAR_DAYS + dates.day,
                self.years,
            )
            for sensor, own, dates in self.sensors
        ]

    def by_hour(self, year: int) -> list[dict[str, Any]]:
        """Sizes and not shares: a lost shield is flagged all night too, but is large only by day."""
        maps = []
        for sensor, own, dates in self.sensors:
            size = np.nan_to_num(np.abs(own.rows.raw - own.verdicts.estimate), nan=LARGEST_ERROR)
            size = size.clip(LEAST_ERROR, LARGEST_ERROR) * own.verdicts.refused
            flags = np.where(dates.year == year, own.verdicts.flag, Flag.MISSING)
            cells = dates.hour * LEAP_YEAR_DAYS + dates.day
            maps.append(heat_map(sensor, size, flags, cells, [year] * (DAY // HOUR)))
        return maps


def heat_map(
    sensor: Sensor, values: np.ndarray, flags: np.ndarray, cells: np.ndarray, row_years: list[int]
) -> dict[str, Any]:
    """`z` has each cell's mean. `unevaluated` lists the cells in which no reading was evaluated."""
    size, present, unevaluated = (
        len(row_years) * LEAP_YEAR_DAYS,
        flags != Flag.MISSING,
        flags == Flag.NOT_EVALUATED,
    )
    counts = np.bincount(cells[present], minlength=size)
    sums = np.bincount(cells[present], values[present], size)
    means = np.divide(sums, counts, out=np.full(size, np.nan), where=counts > 0)
    is_unevaluated = (counts > 0) & (np.bincount(cells[unevaluated], minlength=size) == counts)
    means[is_unevaluated] = np.nan
    common = [not isleap(year) for year in row_years]
    means, is_unevaluated = (array.reshape(-1, LEAP_YEAR_DAYS) for array in (means, is_unevaluated))
    for array in (means, is_unevaluated):
        array[common, FEBRUARY_29] = array[common, FEBRUARY_29 - 1]  # or it would pass for a gap
    return {
        "sensor": sensor.code,
        "share": values[present].astype(bool).mean() if present.any() else None,
        "share_unevaluated": unevaluated.sum() / max(present.sum(), 1),
        "z": numbers(means),
        "unevaluated": np.flatnonzero(is_unevaluated).tolist(),
    }
