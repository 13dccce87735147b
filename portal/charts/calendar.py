"""Flags by day of the year and by time of day, on the station's clock."""

from typing import Any

import numpy as np

from cleaning.dbn.interface import Flag
from cleaning.results.span import Span
from portal.charts.clock import numbers, wall_seconds
from stations.clock import DAY, HOUR
from stations.models import Station

LEAP_YEAR_DAYS = 366
FEBRUARY_29 = 59
# In °C. The least keeps a flag visible; an error code gets the largest.
LEAST_ERROR, LARGEST_ERROR = 0.3, 5.0


class Calendar:
    def __init__(self, station: Station, span: Span) -> None:
        self.span = span
        self.seconds = wall_seconds(span.series.times, station)
        days = (self.seconds // DAY).astype("M8[D]")
        self.year = days.astype("M8[Y]").astype(int) + 1970
        self.years = list(range(self.year[0], self.year[-1] + 1))
        # Each date has one column in every year, so a common year skips 29 February.
        ordinal = (days - days.astype("M8[Y]")).astype(int)
        is_leap = (self.year % 4 == 0) & ((self.year % 100 != 0) | (self.year % 400 == 0))
        self.day = ordinal + (~is_leap & (ordinal >= FEBRUARY_29))
        self.common_years = set(self.year[~is_leap].tolist())
        self.refused = span.verdicts.refused
        self.present = span.verdicts.flag != Flag.MISSING

    def by_day(self) -> list[dict[str, Any]]:
        """For each sensor, the percentage flagged by year and day. None where there is no reading."""
        cells = (self.year - self.years[0]) * LEAP_YEAR_DAYS + self.day
        return self.means(100.0 * self.refused, self.present, cells, self.years)

    def by_hour(self, year: int) -> list[dict[str, Any]]:
        """Sizes and not shares: a lost shield is flagged all night too, but is large only by day."""
        size = np.abs(self.span.series.values - self.span.verdicts.estimate)
        size = np.nan_to_num(size, nan=LARGEST_ERROR).clip(LEAST_ERROR, LARGEST_ERROR) * self.refused
        cells = self.seconds % DAY // HOUR * LEAP_YEAR_DAYS + self.day
        return self.means(size, self.present & (self.year == year)[:, None], cells, [year] * (DAY // HOUR))

    def means(
        self, values: np.ndarray, counted: np.ndarray, cells: np.ndarray, row_years: list[int]
    ) -> list[dict[str, Any]]:
        maps, rows = [], len(row_years)
        common = [year in self.common_years for year in row_years]
        for sensor, column, wanted in zip(self.span.sensors, values.T, counted.T, strict=True):
            sums = np.bincount(cells[wanted], column[wanted], rows * LEAP_YEAR_DAYS)
            counts = np.bincount(cells[wanted], minlength=rows * LEAP_YEAR_DAYS)
            means = np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0).reshape(
                rows, -1
            )
            means[common, FEBRUARY_29] = means[common, FEBRUARY_29 - 1]  # or it would pass for a gap
            share = column[wanted].astype(bool).mean() if wanted.any() else None
            maps.append({"sensor": sensor.code, "share": share, "z": numbers(means)})
        return maps
