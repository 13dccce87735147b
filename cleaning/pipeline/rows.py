"""From times to the rows of a series."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from cleaning.dbn.interface import Mask, Series
from cleaning.dbn.spans import covered
from stations.clock import to_seconds


def rows_between(series: Series, start: datetime, end: datetime) -> slice:
    """The rows from `start` to `end`, both included."""
    first = -((series.start - to_seconds(start)) // series.step)
    stop = (to_seconds(end) - series.start) // series.step + 1
    length = len(series.values)
    return slice(min(max(first, 0), length), min(max(stop, first, 0), length))


def within(series: Series, periods: Iterable[Sequence[int]]) -> Mask:
    return covered(series.times, periods)
