"""Simulated faults, written into a mast's readings and recorded as they are."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cleaning.dbn.interface import Floats, Reason, Series
from cleaning.simulation.sites import HEIGHTS
from cleaning.simulation.weather import Weather
from stations.clock import DAY, YEAR

SENTINELS = (-6999.0, -53.3)  # voltage out of range; sensor disconnected
SNOW_TEMPERATURE = -0.6
SNOW_DAMPING_DEPTH = 0.06  # metres of cover that leave 1/e of the air's changes
SHALLOWEST_COVER = 0.04  # metres: a sensor that the pack has reached is damped at once
SENSOR_NOISE = 0.02
PLACING_ATTEMPTS = 20


class Fault(NamedTuple):
    sensor: int
    start: int  # seconds since 1970, UTC
    end: int  # included
    kind: str  # a Reason's name in lower case
    partner: int | None = None  # the other sensor of a swap


class Habit(NamedTuple):
    """How often a mast has a kind of fault, and for how many days."""

    times_a_year: float
    shortest: float
    longest: float


HABITS = {
    Reason.SUN: Habit(0.5, 8, 25),
    Reason.DRIFT: Habit(0.3, 20, 45),
    Reason.OFFSET: Habit(0.4, 3, 14),
    Reason.SWAP: Habit(0.3, 6, 20),
    Reason.FLAT: Habit(0.7, 0.5, 5),
    Reason.NOISE: Habit(0.5, 1, 6),
    Reason.SENTINEL: Habit(3, 0.03, 9),
    Reason.SPIKE: Habit(8, 0, 0),
}
OUTAGES = Habit(3, 0.04, 4)


class Mast:
    """Readings that start out sound. No reading is given two faults, so each label is exact."""

    def __init__(self, start: int, step: int, weather: Weather, random: Generator) -> None:
        self.weather, self.random = weather, random
        self.series = Series(start, step, weather.air + random.normal(0, SENSOR_NOISE, weather.air.shape))
        self.taken = np.zeros(weather.air.shape, bool)
        self.faults: list[Fault] = []

    def bury(self) -> None:
        """Snow reaches the lowest sensor first and leaves it last."""
        for sensor, height in enumerate(HEIGHTS):
            cover = self.weather.snow_depth - height
            edges = np.flatnonzero(np.diff(cover > 0, prepend=False, append=False))
            for first, stop in edges.reshape(-1, 2).tolist():
                exposure = np.exp(-(cover[first:stop] + SHALLOWEST_COVER) / SNOW_DAMPING_DEPTH)
                snow = self.random.normal(SNOW_TEMPERATURE, SENSOR_NOISE / 2, stop - first)
                readings = self.series.values[first:stop, sensor]
                readings[:] = snow + exposure * (readings - snow)
                self._record(Reason.SNOW, sensor, slice(first, stop))

    def break_recently(self, kind: Reason, sensor: int, days_ago: float, days: float) -> None:
        """A fault that began some days before the end; left out if the record is too short for it."""
        first = len(self.taken) - self._steps(days_ago)
        if first >= 0:
            self._break(kind, sensor, slice(first, min(first + self._steps(days), len(self.taken))))

    def break_at_random(self) -> None:
        for kind, habit in HABITS.items():
            for length in self._lengths(habit):
                for _ in range(PLACING_ATTEMPTS):
                    if self._break(kind, int(self.random.integers(len(HEIGHTS))), self._anywhere(length)):
                        break

    def lose_power(self) -> None:
        """Gaps in every sensor at once. They spare the ends of faults, so that labels end on readings."""
        ends = [time for fault in self.faults for time in (fault.start, fault.end)]
        spared = np.isin(self.series.times, ends)
        for length in self._lengths(OUTAGES):
            rows = self._anywhere(length)
            if not spared[rows].any():
                self.series.values[rows] = np.nan

    def _steps(self, days: float) -> int:
        return max(round(days * DAY / self.series.step), 1)

    def _lengths(self, habit: Habit) -> list[int]:
        """Short faults are commoner than long ones. None takes up more than a quarter of the record."""
        number = self.random.poisson(habit.times_a_year * len(self.taken) * self.series.step / YEAR)
        days = habit.shortest + (habit.longest - habit.shortest) * self.random.random(number) ** 2
        return [length for length in map(self._steps, days) if 4 * length <= len(self.taken)]

    def _anywhere(self, length: int) -> slice:
        """Rows that leave the record's first and last readings alone."""
        first = int(self.random.integers(1, len(self.taken) - length))
        return slice(first, first + length)

    def _break(self, kind: Reason, sensor: int, rows: slice) -> bool:
        partner = (sensor + len(HEIGHTS) // 2) % len(HEIGHTS)
        sensors = [sensor, partner] if kind == Reason.SWAP else [sensor]
        if self.taken[rows, sensors].any():
            return False
        values = self.series.values
        if kind == Reason.SWAP:
            values[rows, sensors] = values[rows, sensors[::-1]]
            self._record(kind, sensor, rows, partner)
            self._record(kind, partner, rows, sensor)
        else:
            values[rows, sensor] = self._distorted(kind, values[rows, sensor], self.weather.sunshine[rows])
            self._record(kind, sensor, rows)
        return True

    def _distorted(self, kind: Reason, sound: Floats, sunshine: Floats) -> Floats:
        random, length = self.random, len(sound)
        sign = random.choice((-1, 1))
        match kind:
            case Reason.SENTINEL:
                return np.full(length, random.choice(SENTINELS))
            case Reason.SPIKE:
                return sound + sign * random.uniform(5, 18)
            case Reason.FLAT:
                return np.full(length, sound[0])
            case Reason.NOISE:
                return sound + random.normal(0, random.uniform(1, 2.5), length)
            case Reason.OFFSET:
                return sound + sign * random.uniform(1.8, 4)
            case Reason.DRIFT:
                return sound + sign * np.linspace(0, random.uniform(2.5, 5), length)
            case Reason.SUN:
                # A low sun strikes a bare probe almost as squarely as a high one.
                return sound + random.uniform(5, 7) * sunshine**0.7
        raise ValueError(f"A {kind.name.lower()} fault cannot be simulated.")

    def _record(self, kind: Reason, sensor: int, rows: slice, partner: int | None = None) -> None:
        self.taken[rows, sensor] = True
        start, end = (self.series.start + row * self.series.step for row in (rows.start, rows.stop - 1))
        self.faults.append(Fault(sensor, start, end, kind.name.lower(), partner))
