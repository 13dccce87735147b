"""Simulated faults as the field has them: they wander, creep in, begin in gaps and never end.

Each takes a sound series and gives a faulty copy. Sizes and shapes are drawn afresh each time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cleaning.dbn.interface import Floats, Reason, Series
from cleaning.simulation.weather import lagged, wander
from stations.clock import DAY, HOUR


class Scene(NamedTuple):
    """Where a fault happens."""

    series: Series
    sunshine: Floats  # 0 to 1
    sensor: int
    rows: slice
    random: Generator

    @property
    def air(self) -> Floats:
        return self.series.values[self.rows, self.sensor]

    def signed(self, least: float, greatest: float) -> float:
        return self.random.choice((-1, 1)) * self.random.uniform(least, greatest)

    def wander(self, days: float) -> Floats:
        return wander(self.random, len(self.air), days * DAY / self.series.step)

    def steps(self, seconds: float) -> int:
        return max(round(seconds / self.series.step), 1)


def offset(scene: Scene) -> Floats:
    """One in three creeps in over a day or two."""
    creep = scene.steps(scene.random.choice((0, 0, scene.random.uniform(0.5, 2))) * DAY)
    share = np.minimum(np.arange(1, len(scene.air) + 1) / creep, 1)
    return scene.air + scene.signed(2.2, 8) * share * (1 + 0.06 * scene.wander(30))


def brief_offset(scene: Scene) -> Floats:
    return scene.air + scene.signed(10, 20)


def drift(scene: Scene) -> Floats:
    share = np.linspace(0, 1, len(scene.air)) ** scene.random.uniform(0.8, 1.5)
    return scene.air + scene.signed(2.5, 6) * share


def gain(scene: Scene) -> Floats:
    return scene.air * (1 + scene.signed(0.2, 0.4))


def shield(scene: Scene) -> Floats:
    """Wind carries some of the heat away."""
    heating = scene.sunshine[scene.rows] ** scene.random.uniform(0.6, 1) * np.exp(0.2 * scene.wander(0.3))
    return scene.air + scene.random.uniform(4, 8) * heating - scene.random.uniform(0, 0.4)


def fallen(scene: Scene) -> Floats:
    """The ground warms a little after the sun, and cools on the nights of clear days."""
    sun = scene.sunshine[scene.rows]
    day = DAY / scene.series.step
    heating = lagged(sun, scene.random.uniform(0.5, 2) * HOUR / scene.series.step) - 0.6 * lagged(sun, day)
    return scene.air + scene.random.uniform(7, 13) * heating


def fahrenheit(scene: Scene) -> Floats:
    return 1.8 * scene.air + 32


def copy(scene: Scene) -> Floats:
    others = np.delete(np.arange(scene.series.values.shape[1]), scene.sensor)
    return scene.series.values[scene.rows, scene.random.choice(others)]


def indoors(scene: Scene) -> Floats:
    hours = scene.series.times[scene.rows] / HOUR + scene.random.uniform(0, 24)
    heating = scene.random.uniform(0, 1) * np.sin(2 * np.pi * hours / 24)
    return scene.random.uniform(17, 24) + heating + 0.4 * scene.wander(2)


def rucksack(scene: Scene) -> Floats:
    """Warmed by its bearer, and slow to follow the air."""
    air = np.nan_to_num(scene.air, nan=float(np.nanmean(scene.series.values)))
    return 0.75 * scene.random.uniform(19, 27) + 0.25 * lagged(air, 3 * HOUR / scene.series.step)


def stuck(scene: Scene) -> Floats:
    """In half of them the last digit flickers."""
    flicker = scene.random.choice((0, 0.01)) * scene.random.integers(-1, 2, len(scene.air))
    return scene.air[np.isfinite(scene.air).argmax()] + flicker


def loose_wire(scene: Scene) -> Floats:
    """Bursts of up to four hours, about twice a day, all to one side."""
    errors, size = np.zeros(len(scene.air)), scene.signed(7, 18)
    for first in scene.random.integers(len(errors), size=1 + 2 * len(errors) * scene.series.step // DAY):
        length = scene.steps(scene.random.uniform(0.5, 4) * HOUR)
        errors[first : first + length] = size * scene.random.uniform(0.7, 1.3)
    return scene.air + errors


FAULTS: dict[str, tuple[Callable[[Scene], Floats], Reason]] = {
    "offset": (offset, Reason.OFFSET),
    "brief offset": (brief_offset, Reason.OFFSET),
    "drift": (drift, Reason.DRIFT),
    "gain": (gain, Reason.GAIN),
    "shield": (shield, Reason.SUN),
    "fallen": (fallen, Reason.SUN),
    "unit": (fahrenheit, Reason.UNIT),
    "copy": (copy, Reason.COPY),
    "indoors": (indoors, Reason.INDOORS),
    "rucksack": (rucksack, Reason.INDOORS),
    "stuck": (stuck, Reason.FLAT),
    "loose wire": (loose_wire, Reason.SPIKE),
}


def with_fault(scene: Scene, name: str) -> Series:
    values = scene.series.values.copy()
    values[scene.rows, scene.sensor] = np.where(np.isnan(scene.air), np.nan, FAULTS[name][0](scene))
    return scene.series._replace(values=values)


def with_wrong_clock(series: Series, rows: slice, shift: int) -> Series:
    """Every sensor's stamps are `shift` seconds late, as a logger stores them.

    Setting a clock forward leaves stamps empty. Setting it back repeats some, of which the first is kept.
    """
    lag, values = round(shift / series.step), series.values.copy()
    sources = np.arange(len(values))[rows] - lag
    logged = (sources >= rows.start) & (sources < min(rows.stop, len(values)))
    values[rows] = np.where(logged[:, None], series.values.take(sources, axis=0, mode="clip"), np.nan)
    return series._replace(values=values)
