"""Tables by season and hour of day. A table's first two axes are (season, hour), and both wrap."""

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import DAY, Floats

Integers = NDArray[np.int64]

HOUR = 3600
YEAR = 31_556_952
SEASONS = 24
HOURS = 24
SEASON = YEAR // SEASONS
# Lets hours that a long time step never samples borrow from the rest of the day.
LEAST_HOUR_WEIGHT = 1e-6


def cells_of(times: Integers) -> Integers:
    """The nearest cell to each time, counted along the flattened table."""
    return (times + SEASON // 2) // SEASON % SEASONS * HOURS + (times + HOUR // 2) // HOUR % HOURS


def by_cell(table: Floats) -> Floats:
    return table.reshape(SEASONS * HOURS, *table.shape[2:])


@compiled
def interpolate(table: Floats, times: Integers) -> Floats:
    """A (season, hour, sensor) table at these times, bilinearly."""
    values = np.empty((len(times), table.shape[2]))
    for row, time in enumerate(times):
        season, late = time // SEASON % SEASONS, time % SEASON / SEASON
        hour, past = time // HOUR % HOURS, time % HOUR / HOUR
        next_season, next_hour = (season + 1) % SEASONS, (hour + 1) % HOURS
        for i in range(table.shape[2]):
            now = (1 - past) * table[season, hour, i] + past * table[season, next_hour, i]
            then = (1 - past) * table[next_season, hour, i] + past * table[next_season, next_hour, i]
            values[row, i] = (1 - late) * now + late * then
    return values


def _bell(size: int, width: float) -> Floats:
    apart = np.abs(np.arange(size)[:, None] - np.arange(size))
    return np.exp(-0.5 * (np.minimum(apart, size - apart) / width) ** 2)


def blur(sums: Floats, days: float, hours: float) -> Floats:
    """Each cell's sums with those of the cells around it, under a bell of these widths."""
    across_hours = _bell(HOURS, hours) + LEAST_HOUR_WEIGHT
    blurred = np.einsum("ab,bhk->ahk", _bell(SEASONS, days * DAY / SEASON), sums.reshape(SEASONS, HOURS, -1))
    blurred = np.einsum("gh,ahk->agk", across_hours / across_hours.sum(axis=1), blurred)
    return blurred.reshape(sums.shape)


def local_mean(sums: Floats, weights: Floats, days: float, hours: float, prior: float) -> Floats:
    """sums / weights around each cell, with `prior` more weight on the all-year mean at that hour."""
    sums, weights = blur(sums, days, hours), blur(weights, days, hours)
    all_year = sums.sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-12)
    return (sums + prior * all_year) / (weights + prior)


def totals(values: Floats, cells: Integers) -> tuple[Floats, Floats]:
    """The sum and the count of one column's readings in each cell."""
    present = np.isfinite(values)
    sums = np.bincount(cells[present], values[present], SEASONS * HOURS)
    counts = np.bincount(cells[present], minlength=SEASONS * HOURS)
    return sums.reshape(SEASONS, HOURS).astype(float), counts.reshape(SEASONS, HOURS).astype(float)
