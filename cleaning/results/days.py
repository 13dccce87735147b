"""Each sensor's published record by day, stored so that pages on hundreds of stations need no blocks."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl
from django.db import transaction

from cleaning.dbn.interface import Flag
from cleaning.models import Cleaner, DailySummary
from cleaning.results.reading import published
from cleaning.results.span import SensorResults
from stations.clock import DAY, EARLIEST, LATEST, to_seconds
from stations.models import Sensor, Station

# Counts of readings, and the mean of those that are not bad.
RECORD = np.dtype([("readings", "<u2"), ("bad", "<u2"), ("unevaluated", "<u2"), ("mean", "<f4")])
LEAST_COVER = 0.8  # a mean of less of its period would lean to the day or the night
MARGIN = timedelta(days=2)


class Days(NamedTuple):
    first: int  # days since 1970, on the station's clock
    records: np.ndarray

    def between(self, first: int, stop: int) -> np.ndarray:
        """Blank where the record does not reach."""
        records = np.zeros(stop - first, RECORD)
        records["mean"] = np.nan
        low, high = max(first, self.first), min(stop, self.first + len(self.records))
        if low < high:
            records[low - first : high - first] = self.records[low - self.first : high - self.first]
        return records


def day_of(moment: datetime, station: Station) -> int:
    return (
        to_seconds(moment) + int((moment.astimezone(station.zone).utcoffset() or timedelta()).total_seconds())
    ) // DAY


def days_of(stations: Sequence[Station]) -> dict[Sensor, Days]:
    """In the order of the stations. What an earlier release cleaned is summarised when first asked for."""
    by_id = {station.pk: station for station in stations}
    order = {pk: position for position, pk in enumerate(by_id)}
    sensors = sorted(Sensor.objects.filter(station__in=by_id), key=lambda one: order[one.station_id])
    for sensor in sensors:
        sensor.station = by_id[sensor.station_id]
    summaries = DailySummary.objects.filter(sensor__station__in=by_id)
    stored = {one.sensor_id: one for one in summaries}
    if lacking := {one.station for one in sensors if not _is_current(stored.get(one.pk), one.station)}:
        for station in lacking:
            refresh_days(station)
        stored = {one.sensor_id: one for one in summaries.all()}
    return {sensor: _unpacked(stored[sensor.pk]) for sensor in sensors}


@transaction.atomic
def refresh_days(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    """Call after any change to the period's results or labels."""
    cleaner, sensors = Cleaner.locked(station), list(station.sensors.all())
    stored = {one.sensor_id: one for one in DailySummary.objects.filter(sensor__in=sensors)}
    if not all(_is_current(stored.get(sensor.pk), station) for sensor in sensors):
        stored, start, end = {}, EARLIEST, LATEST
    first, records = 0, [np.zeros(0, RECORD) for _ in sensors]
    if cleaner.first and cleaner.last:
        first, stop = day_of(cleaner.first, station), day_of(cleaner.last, station) + 1
        kept = (_unpacked(stored[one.pk]) if stored else Days(0, records[0]) for one in sensors)
        records = [days.between(first, stop) for days in kept]
        since, until = (min(max(moment, cleaner.first), cleaner.last) for moment in (start, end))
        low, high = max(day_of(since, station) - 1, first), min(day_of(until, station) + 2, stop)
        span = published(sensors, since - 2 * MARGIN, until + 2 * MARGIN)
        for days, own in zip(records, span.by_sensor(), strict=True):
            days[low - first : high - first] = summarise(own, station, low, high)
    DailySummary.objects.bulk_create(
        [
            DailySummary(sensor=sensor, timezone=station.timezone, first_day=first, data=days.tobytes())
            for sensor, days in zip(sensors, records, strict=True)
        ],
        update_conflicts=True,
        unique_fields=["sensor"],
        update_fields=["timezone", "first_day", "data"],
    )


def summarise(own: SensorResults, station: Station, first: int, stop: int, width: int = DAY) -> np.ndarray:
    """A record for each period of `width` seconds on the station's clock, numbered from 1970."""
    moments = pl.Series(own.rows.seconds * 1000).cast(pl.Datetime("ms", "UTC"))
    wall = moments.dt.convert_time_zone(station.timezone).dt.replace_time_zone(None).dt.epoch("s").to_numpy()
    cells, flag = wall // width - first, own.verdicts.flag
    present = (cells >= 0) & (cells < stop - first) & (flag != Flag.MISSING)
    usable = present & ~own.verdicts.refused

    def total(rows: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(cells[rows], None if weights is None else weights[rows], stop - first)

    records = np.zeros(stop - first, RECORD)
    records["readings"], records["bad"] = total(present), total(present & ~usable)
    records["unevaluated"] = total(present & (flag == Flag.NOT_EVALUATED))
    means = total(usable, own.rows.raw) / np.maximum(total(usable), 1)
    records["mean"] = np.where(total(usable, own.rows.steps) >= LEAST_COVER * width, means, np.nan)
    return records


def _is_current(summary: DailySummary | None, station: Station) -> bool:
    return summary is not None and summary.timezone == station.timezone


def _unpacked(summary: DailySummary) -> Days:
    return Days(summary.first_day, np.frombuffer(summary.data, RECORD))
