"""A station's stored readings, laid out a month at a time."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Series
from cleaning.pipeline.layout import Layout, OwnRows, lay_rows, rows_of
from cleaning.results.months import month_of
from stations import grid, rows
from stations.models import Sensor, Station
from stations.schedule import schedule_beside


class Record(NamedTuple):
    """A station's grid, from its first reading's slot to its last's, in epoch seconds."""

    sensors: list[Sensor]
    first: int
    last: int
    step: int
    ends: tuple[tuple[int, int] | None, ...] = ()  # each sensor's first and last stamp, if it has readings

    @property
    def stamps(self) -> tuple[int, int]:
        """Of the first and the last reading."""
        known = [own for own in self.ends if own] or [(self.first, self.last)]
        return min(first for first, _ in known), max(last for _, last in known)

    @property
    def first_slots(self) -> list[int]:
        """Of each sensor's first reading; after the record if it has none."""
        return [self.slot(own[0]) if own else self.last + self.step for own in self.ends]

    def slot(self, seconds: int) -> int:
        return self.first + self.step * int(
            grid.nearest_slot(np.array(seconds * 1000), self.first, self.step)
        )

    def slot_from(self, seconds: int) -> int:
        return seconds + (self.first - seconds) % self.step

    def month(self, month: int) -> Series:
        return MonthLayouts(self).of(month).series


def record_of(station: Station, sensors: list[Sensor] | None = None) -> Record | None:
    sensors = sensors or list(station.sensors.all())
    extents = [rows.extent([sensor]) for sensor in sensors]
    if not any(extents):
        return None
    ends = tuple((own[0] // 1000, own[1] // 1000) if own else None for own in extents)
    record = Record(sensors, station.phase, station.phase, station.step, ends)
    first, last = map(record.slot, record.stamps)
    return record._replace(first=first, last=last)


class MonthLayouts:
    """For months taken in order. A month holds the rows whose slots lie in it."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self._stored = lru_cache(maxsize=3)(self._read)

    def of(self, month: int, reach: int = 1) -> Layout:
        """Steps and gaps are worked out from `reach` months on either side, and no more."""
        record = self.record
        start, stop = max(record.first, record.slot_from(month)), min(record.last + 1, month_of(month, 1))
        months = [self._stored(month_of(month, later)) for later in range(-reach, reach + 1)]
        first, last = record.stamps
        period = max(first, start - record.step), min(last, stop + record.step)
        own = [
            self._rows(sensor, np.concatenate(parts), *period)
            for sensor, *parts in zip(record.sensors, *months, strict=True)
        ]
        return lay_rows(own, start, record.step, max(0, -((start - stop) // record.step)))

    def _read(self, month: int) -> list[np.ndarray]:
        record = self.record
        since, until = (
            1000 * record.slot_from(month_of(month, later)) - 500 * record.step for later in (0, 1)
        )
        return [rows.stored(sensor, since, until - 1) for sensor in record.sensors]

    def _rows(self, sensor: Sensor, stored: np.ndarray, first: int, last: int) -> OwnRows:
        step, phase = self.record.step, self.record.first
        own_step = sensor.step or step
        if len(stored):
            schedule = schedule_beside(stored["time"] // 1000, own_step)
            return rows_of(schedule, stored["value"], first, last, step, phase)
        own_phase = phase if sensor.phase is None else sensor.phase
        seconds = np.arange(first + (own_phase - first) % own_step, last + 1, own_step)
        slots = phase + step * grid.nearest_slot(seconds * 1000, phase, step)
        length = len(seconds)
        return OwnRows(
            seconds, np.full(length, own_step), slots, np.ones(length, bool), np.full(length, np.nan)
        )
