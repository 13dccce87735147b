"""Simulated masts with no fault but those that a test writes in."""

import numpy as np

from cleaning.dbn.interface import Limits, Reason, Series
from cleaning.dbn.tower import TowerModel
from cleaning.simulation import NETWORK
from cleaning.simulation.weather import make_weather, wander
from stations.clock import DAY, HOUR

FIRST_OF_MAY = 1_714_521_600
STEP = 1800
ROWS_A_DAY = DAY // STEP


def sound_mast(days=120, sensors=4, step=STEP, seed=0):
    """The series, and the sunshine that fell on it. Sensors past the fourth repeat the heights."""
    random = np.random.default_rng(seed)
    times = FIRST_OF_MAY + step * np.arange(days * DAY // step)
    weather = make_weather(NETWORK[0], times, step, random, random)
    air = weather.air[:, np.arange(sensors) % 4]
    return Series(FIRST_OF_MAY, step, (air + random.normal(0, 0.03, air.shape)).round(2)), weather.sunshine


def wide_station(sensors, days=40, step=HOUR, seed=0):
    """Masts of four, some tens of metres apart. The series, and the sunshine that fell on it."""
    series, sunshine = sound_mast(days, sensors, step, seed)
    random, masts = np.random.default_rng([seed, sensors]), np.arange(sensors) // 4
    local = np.column_stack([wander(random, len(sunshine), 3 * HOUR / step) for _ in range(masts[-1] + 1)])
    local = 0.3 * local + sunshine[:, None] * random.normal(0, 0.5, masts[-1] + 1)
    own = random.normal(0, 0.05, series.values.shape) + random.normal(0, 0.1, sensors)
    return series._replace(values=(series.values + local[:, masts] + own).round(2)), sunshine


def days(first, stop):
    return slice(round(first * ROWS_A_DAY), round(stop * ROWS_A_DAY))


def limits(series):
    return [Limits()] * series.values.shape[1]


def train(series, known=None):
    return TowerModel.train(series, limits(series), known)


def revised(series):
    return train(series).smooth(series, limits(series))


def live(series):
    return train(series).filter(series, limits(series))[0]


def spoil(series, sunshine, kind, rows, sensor=0):
    """A copy of the series with one fault. A swap is with the top sensor."""
    values = series.values.copy()
    sound = series.values[rows, sensor]
    values[rows, sensor] = {
        Reason.OFFSET: sound + 3,
        Reason.DRIFT: sound - np.linspace(0, 3, len(sound)),
        Reason.SUN: sound + 7 * sunshine[rows],
        Reason.NOISE: sound + np.random.default_rng(1).normal(0, 2.5, len(sound)),
        Reason.FLAT: sound[0],
        Reason.SNOW: -1 + 0.03 * (sound - sound[0]),
        Reason.SWAP: series.values[rows, -1],
        Reason.CLOCK: np.roll(series.values[:, sensor], 12)[rows],  # its own logger is six hours fast
        Reason.UNKNOWN: sound + 8 * np.sin(np.arange(len(sound)) / 11),
    }[kind]
    if kind == Reason.SWAP:
        values[rows, -1] = sound
    return series._replace(values=values)


def assert_same(one, other):
    for mine, theirs in zip(one, other, strict=True):
        np.testing.assert_array_equal(mine, theirs)
