"""A station's stored readings, corrected and laid out a month at a time."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Series
from cleaning.pipeline.corrected_rows import UNCORRECTED, Originals, on_rows
from cleaning.pipeline.corrections import Mend
from cleaning.pipeline.layout import Layout, OwnRows, lay_rows, rows_of
from cleaning.results.corrected_readings import Corrector, moved_ends
from cleaning.results.correction_sets import in_force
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
    corrections: Sequence[Mend] = ()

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


def record_of(
    station: Station, sensors: list[Sensor] | None = None, corrections: Sequence[Mend] | None = None
) -> Record | None:
    """By default, with the corrections in force."""
    sensors = sensors or list(station.sensors.all())
    corrections = in_force(station.pk) if corrections is None else corrections
    ends = tuple(ends_of(sensor, corrections) for sensor in sensors)
    if not any(ends):
        return None
    record = Record(sensors, station.phase, station.phase, station.step, ends, corrections)
    first, last = map(record.slot, record.stamps)
    return record._replace(first=first, last=last)


def ends_of(sensor: Sensor, corrections: Sequence[Mend]) -> tuple[int, int] | None:
    """A time shift can extend the record, but never shortens it, since every reading keeps its row."""
    stamps = [time // 1000 for time in rows.extent([sensor]) or ()]
    for moved in moved_ends(sensor, corrections):
        station = sensor.station
        step = sensor.step or station.step
        # Off the grid, the row that takes it may lie up to half a step beyond it.
        reach = 0 if step == station.step and (moved - station.phase) % step == 0 else step // 2
        stamps += [moved - reach, moved + reach]
    return (min(stamps), max(stamps)) if stamps else None


class MonthLayouts:
    """For months taken in order. A month holds the rows whose slots lie in it."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self._stored = lru_cache(maxsize=3)(self._read)
        self._laid = lru_cache(maxsize=2)(self._lay)
        self._corrector = Corrector(record.corrections)

    def of(self, month: int, reach: int = 1) -> Layout:
        """Steps and gaps are worked out from `reach` months on either side, and no more."""
        return self._laid(month, reach)[0]

    def originals(self, month: int) -> list[Originals]:
        return self._laid(month, 1)[1]

    def _lay(self, month: int, reach: int) -> tuple[Layout, list[Originals]]:
        record = self.record
        start, stop = max(record.first, record.slot_from(month)), min(record.last + 1, month_of(month, 1))
        months = [self._stored(month_of(month, later)) for later in range(-reach, reach + 1)]
        first, last = record.stamps
        period = max(first, start - record.step), min(last, stop + record.step)
        own = [
            self._corrected(sensor, self._rows(sensor, np.concatenate(parts), *period), *period)
            for sensor, *parts in zip(record.sensors, *months, strict=True)
        ]
        length = max(0, -((start - stop) // record.step))
        layout = lay_rows([corrected for corrected, _ in own], start, record.step, length)
        return layout, [found.among(kept.seconds) for (_, found), kept in zip(own, layout.rows, strict=True)]

    def _corrected(self, sensor: Sensor, logged: OwnRows, first: int, last: int) -> tuple[OwnRows, Originals]:
        margin = int(logged.steps.max(initial=0))
        first, last = first - margin, last + margin
        if not self._corrector.touches(sensor, first, last):
            return logged, UNCORRECTED
        near = logged.take((logged.seconds >= first) & (logged.seconds <= last))
        return on_rows(near, self._corrector.readings(sensor, first, last))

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
