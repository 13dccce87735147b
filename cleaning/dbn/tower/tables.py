"""Tables by season and hour of day. A table's first two axes are (season, hour), and both wrap."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from stations.clock import DAY, HOUR, YEAR

Integers = NDArray[np.int64]
Singles = NDArray[np.floating]  # always float32, which the type checker loses track of in arithmetic

SEASONS = 24
HOURS = 24
CELLS = SEASONS * HOURS
SEASON = YEAR // SEASONS
# Lets hours that a long time step never samples borrow from the rest of the day.
LEAST_HOUR_WEIGHT = 1e-6
# A season counts as seen once the record has a few times this many days near it.
SEEN_DAYS = 2.0
NEAR_DAYS = 15.0


def cells_of(times: Integers) -> Integers:
    """The nearest cell to each time, counted along the flattened table."""
    return (times + SEASON // 2) // SEASON % SEASONS * HOURS + (times + HOUR // 2) // HOUR % HOURS


def by_cell(table: Floats) -> Floats:
    return table.reshape(CELLS, *table.shape[2:])


def look_up(table: Floats, cells: Integers) -> Singles:
    """The table's entries, with time as the last axis."""
    return by_cell(table).T.astype(np.float32).take(cells, axis=-1)


@compiled
def interpolate(table: Floats, times: Integers) -> Singles:
    """A (season, hour, sensor) table at these times, bilinearly, as (sensor, time)."""
    values = np.empty((table.shape[2], len(times)), np.float32)
    for t, time in enumerate(times):
        season, late = time // SEASON % SEASONS, time % SEASON / SEASON
        hour, past = time // HOUR % HOURS, time % HOUR / HOUR
        next_season, next_hour = (season + 1) % SEASONS, (hour + 1) % HOURS
        for i in range(table.shape[2]):
            now = (1 - past) * table[season, hour, i] + past * table[season, next_hour, i]
            then = (1 - past) * table[next_season, hour, i] + past * table[next_season, next_hour, i]
            values[i, t] = (1 - late) * now + late * then
    return values


def totals(values: Singles, cells: Integers) -> tuple[Floats, Floats]:
    """The sum and the count in each cell of the values that are present."""
    present = np.isfinite(values)
    sums = np.bincount(cells[present], values[present], CELLS)
    counts = np.bincount(cells[present], minlength=CELLS)
    return sums.reshape(SEASONS, HOURS).astype(float), counts.reshape(SEASONS, HOURS).astype(float)


def local_mean(sums: Floats, weights: Floats, days: float, hours: float, prior: float) -> Floats:
    """sums / weights around each cell, with `prior` more weight on the all-year mean at that hour."""
    sums, weights = _blur(sums, days, hours), _blur(weights, days, hours)
    all_year = sums.sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-12)
    return (sums + prior * all_year) / (weights + prior)


def unseen(weights: Floats, day: float) -> Floats:
    """From 0 in a well-covered season to 1 in an empty one. A day puts `day` of weight in each cell."""
    return np.exp(-_blur(weights, NEAR_DAYS, 1.0).mean(axis=1, keepdims=True) / (day * SEEN_DAYS))


def _blur(sums: Floats, days: float, hours: float) -> Floats:
    """Each cell's sums with those of the cells around it, under a bell of these widths."""
    across_hours = _bell(HOURS, hours) + LEAST_HOUR_WEIGHT
    blurred = _bell(SEASONS, days * DAY / SEASON) @ sums.reshape(SEASONS, -1)
    blurred = across_hours / across_hours.sum(axis=1) @ blurred.reshape(SEASONS, HOURS, -1)
    return blurred.reshape(sums.shape)


@cache
def _bell(size: int, width: float) -> Floats:
    apart = np.abs(np.arange(size)[:, None] - np.arange(size))
    return np.exp(-0.5 * (np.minimum(apart, size - apart) / width) ** 2)
