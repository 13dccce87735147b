"""The paper's (day, quarter-hour) pairs, for any step. A table has one row a day and one column a slot."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from stations.clock import DAY

DAYS = 366  # 29 February keeps its place in every year
MOST_SLOTS = 96
MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])

Indices = NDArray[np.int64]


class Places(NamedTuple):
    """Where some times fall."""

    year: Indices
    cell: Indices  # the nearest cell of a flattened table
    offset: Floats  # from that cell, in slots: -0.5 to 0.5

    def read(self, table: np.ndarray) -> Floats:
        return table.take(self.cell).astype(np.float64)

    def interpolate(self, table: np.ndarray) -> Floats:
        nearest = self.read(table)
        if not self.offset.any():
            return nearest
        neighbour = table.take(self.cell + np.sign(self.offset).astype(np.int64), mode="wrap")
        return nearest + np.abs(self.offset) * (neighbour - nearest)


class Calendar(NamedTuple):
    slots: int  # in a day
    phase: int  # seconds from midnight, UTC, to the middle of the first slot

    @classmethod
    def for_grid(cls, start: int, step: int) -> Self:
        """Slots centred on the readings, where the step allows it."""
        slots = min(max(DAY // step, 1), MOST_SLOTS)
        return cls(slots, start % (DAY // slots))

    def locate(self, times: Indices) -> Places:
        if not len(times):
            return Places(times, times, np.zeros(0))
        scaled = (times - self.phase) * self.slots
        nearest = (scaled + DAY // 2) // DAY
        day = nearest // self.slots
        # Dates are slow to take apart, so do it once a day.
        dates = np.arange(day.min(), day.max() + 1).astype("datetime64[D]")
        months = dates.astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        day_of_year = MONTH_STARTS[month] + (dates - months).astype(np.int64)
        row = day - day.min()
        cell = (day_of_year[row] - day) * self.slots + nearest
        return Places(year[row], cell, (scaled - nearest * DAY) / DAY)


def window_sum(table: np.ndarray, reach: int) -> Floats:
    """Each row plus the `reach` rows on either side, wrapping over New Year."""
    return _window_sum(np.asarray(table, np.float64).reshape(len(table), -1), reach).reshape(table.shape)


@compiled
def _window_sum(table: Floats, reach: int) -> Floats:
    total = np.zeros(table.shape)
    for row in range(len(table)):
        for neighbour in range(row - reach, row + reach + 1):
            wrapped = neighbour % len(table)
            for column in range(table.shape[1]):
                total[row, column] += table[wrapped, column]
    return total


def ratio(total: np.ndarray, count: np.ndarray, fewest: int = 1) -> Floats:
    """A mean, or NaN where it would rest on too few readings."""
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count >= fewest)


def fill_unseen(table: Floats) -> Floats:
    """Interpolate over seasons with no readings, then over times of day with none."""
    filled = table.copy()
    for line in (*filled.T, *filled):
        unseen = np.isnan(line)
        if unseen.any() and not unseen.all():
            seen = np.flatnonzero(~unseen)
            line[unseen] = np.interp(np.flatnonzero(unseen), seen, line[seen], period=len(line))
    return filled
