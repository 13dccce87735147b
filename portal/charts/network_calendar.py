"""A row for each sensor of the network, and a column for each day or few days, as SVG paths."""

import math
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from cleaning.results.days import Days
from stations.models import Sensor

EPOCH = date(1970, 1, 1)
MOST_COLUMNS = 366
MOST_TICKS = 13
# What a cell can be, as classes of the stylesheet. One with no readings is not drawn.
STATES = ("", "clear", "unjudged", "few", "many", "most")
MANY, MOST = 0.1, 0.5  # shares of bad readings


class Row(NamedTuple):
    sensor: Sensor
    share: float | None  # of its readings that are bad
    paths: dict[str, str]  # by state


class NetworkCalendar:
    def __init__(self, first: date, last: date) -> None:
        self.first, self.last = first, last
        self.days = (last - first).days + 1
        self.days_a_column = math.ceil(self.days / MOST_COLUMNS)
        self.width = self.days / self.days_a_column

    def row(self, sensor: Sensor, days: Days) -> Row:
        first = (self.first - EPOCH).days
        records, columns = days.between(first, first + self.days), np.arange(0, self.days, self.days_a_column)
        readings, bad, unevaluated = (
            np.add.reduceat(records[name].astype(int), columns) for name in ("readings", "bad", "unevaluated")
        )
        states = np.select(
            [readings == 0, bad >= MOST * readings, bad >= MANY * readings, unevaluated > 0, bad > 0],
            [STATES.index(name) for name in ("", "most", "many", "unjudged", "few")],
            STATES.index("clear"),
        )
        starts = np.flatnonzero(np.diff(states, prepend=-1)).tolist()
        paths: dict[str, str] = {}
        for start, stop, state in zip(
            starts, [*starts[1:], len(states)], states[starts].tolist(), strict=True
        ):
            if name := STATES[state]:
                paths[name] = f"{paths.get(name, '')}M{start} 0H{stop}"
        return Row(sensor, float(bad.sum() / readings.sum()) if readings.any() else None, paths)

    def ticks(self) -> list[tuple[str, str]]:
        """The first days of months or years: how far along each is, in per cent, and its name."""
        days = (self.first + timedelta(days=number) for number in range(self.days))
        months = [day for day in days if day.day == 1]
        years = [day for day in months if day.month == 1]
        marks = years if len(years) > 2 else months
        return [
            (
                f"{100 * (day - self.first).days / self.days:.2f}",
                f"{day:%Y}" if day.month == 1 else f"{day:%b}",
            )
            for day in marks[:: math.ceil(len(marks) / MOST_TICKS) or 1]
        ]
