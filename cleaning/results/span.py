"""A stretch of a station's results, as arrays by time and sensor."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.interface import Flag, Floats, Limits, Mask, Series, Verdicts
from cleaning.table import cleaned_table
from stations.clock import to_seconds
from stations.models import Sensor


class Span(NamedTuple):
    sensors: list[Sensor]
    series: Series
    verdicts: Verdicts
    withheld: Mask  # the estimate was made without this reading, because a label refused it
    by_expert: Mask  # all False until labels are laid over

    @property
    def cleaned(self) -> Floats:
        replaced = self.verdicts.refused | (self.verdicts.flag == Flag.MISSING)
        return np.where(replaced, self.verdicts.estimate, self.series.values)

    def table(self) -> pl.DataFrame:
        """The cleaned table, by time and then sensor."""
        return cleaned_table(self.series, self.verdicts, [s.code for s in self.sensors], self.by_expert)


def rows_between(series: Series, start: datetime, end: datetime) -> slice:
    """The rows from `start` to `end`, both included."""
    first = -((series.start - to_seconds(start)) // series.step)
    stop = (to_seconds(end) - series.start) // series.step + 1
    length = len(series.values)
    return slice(min(max(first, 0), length), min(max(stop, first, 0), length))


def limits_of(sensors: Sequence[Sensor]) -> list[Limits]:
    return [Limits(sensor.low, sensor.high, tuple(sensor.sentinels)) for sensor in sensors]
