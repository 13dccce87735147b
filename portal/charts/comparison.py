"""Stations' mean temperatures side by side. Only measurements count: no bad reading, and no estimate."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from cleaning.results.days import LEAST_COVER, MARGIN, days_of, summarise
from cleaning.results.reading import published
from portal.charts.clock import numbers
from portal.charts.network_calendar import EPOCH
from stations.clock import DAY, HOUR
from stations.models import Sensor, Station

LONGEST_BY_HOUR = timedelta(days=31)


class Row(NamedTuple):
    station: Station
    mean: float | None  # only where most of the period is covered, or a season would pass for the year
    difference: float | None  # from the first station, over the times that both have
    cover: float  # the share of the period that has a mean
    bad: float | None  # the share of its readings


class Comparison:
    def __init__(self, stations: list[Station], start: date, end: date) -> None:
        self.stations, self.start = stations, start
        steps = {sensor.step or one.step for one in stations for sensor in one.sensors.all() if sensor.is_air}
        self.is_hourly = end - start < LONGEST_BY_HOUR and max(steps, default=HOUR) <= HOUR
        self.records = [(self._hours if self.is_hourly else self._days)(one, end) for one in stations]
        self.means = [_mean(records["mean"]) for records in self.records]

    def _days(self, station: Station, end: date) -> np.ndarray:
        first, stop = (self.start - EPOCH).days, (end - EPOCH).days + 1
        return _of_air({sensor: days.between(first, stop) for sensor, days in days_of([station]).items()})

    def _hours(self, station: Station, end: date) -> np.ndarray:
        """All on the first station's clock, so that a difference is between simultaneous readings."""
        first, stop = ((day - EPOCH).days * DAY // HOUR for day in (self.start, end + timedelta(days=1)))
        since, until = (datetime.combine(day, time(), UTC) for day in (self.start, end))
        span = published(list(station.sensors.all()), since - MARGIN, until + MARGIN)
        hours = (summarise(own, self.stations[0], first, stop, HOUR) for own in span.by_sensor())
        return _of_air(dict(zip(span.sensors, hours, strict=True)))

    def rows(self) -> list[Row]:
        return [
            Row(
                station,
                _overall(means) if np.isfinite(means).mean() >= LEAST_COVER else None,
                _overall(means - self.means[0]),
                float(np.isfinite(means).mean()),
                float(records["bad"].sum() / records["readings"].sum())
                if records["readings"].any()
                else None,
            )
            for station, means, records in zip(self.stations, self.means, self.records, strict=True)
        ]

    def chart(self) -> dict[str, Any]:
        lines = zip(self.stations, self.means, strict=True)
        return {
            "start": self.start.isoformat(),
            "step": HOUR if self.is_hourly else DAY,
            "stations": [{"name": station.name, "means": numbers(means)} for station, means in lines],
        }


def _of_air(records: dict[Sensor, np.ndarray]) -> np.ndarray:
    """By sensor and period, without the sensors that measure something else."""
    return np.array(list(records.values()))[[sensor.is_air for sensor in records]]


def _mean(values: np.ndarray) -> np.ndarray:
    """Down the first axis, over what is there."""
    counts = np.isfinite(values).sum(axis=0)
    return np.where(counts > 0, np.nansum(values, axis=0, dtype=float) / np.maximum(counts, 1), np.nan)


def _overall(values: np.ndarray) -> float | None:
    return float(_mean(values)) if np.isfinite(values).any() else None
