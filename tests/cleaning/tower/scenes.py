"""Faults of varied shapes at varied times, for testing a behaviour over many seeds."""

import numpy as np

from cleaning.dbn.episodes import find_episodes
from cleaning.simulation.field_faults import Scene, with_fault
from stations.clock import DAY, HOUR
from tests.cleaning.tower.masts import sound_mast

SEEDS = range(4)


def rows_of(series, first, stop):
    return slice(round(first * DAY / series.step), round(stop * DAY / series.step))


def faulty_mast(name, first, stop, seed, *, days=120, sensors=3, step=HOUR, gap=False):
    """The faulty series, the sound one, the fault's sensor and its rows. With `gap`, it begins in one."""
    sound, sunshine = sound_mast(days, sensors, step, seed)
    sensor, rows = seed % sensors, rows_of(sound, first, stop)
    series = with_fault(Scene(sound, sunshine, sensor, rows, np.random.default_rng(seed)), name)
    if gap:
        series.values[rows_of(sound, first - 3, first + 1)] = np.nan
    return series, sound, sensor, rows


def errors(series, sound):
    return np.nan_to_num(np.abs(series.values - sound.values))


def spoiled(series, sound, verdicts):
    """The sound readings that were replaced by something over 1 °C away."""
    return verdicts.refused & (errors(series, sound) == 0) & (np.abs(verdicts.estimate - sound.values) > 1)


def longest_episode(series, verdicts):
    return max(find_episodes(series, verdicts), key=lambda episode: episode.readings)
