"""What the pipeline needs to know of a sensor."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.history import has_history
from cleaning.dbn.interface import Limits, Series


class AnySensor(Protocol):
    """A stored sensor, or a FileSensor. Labels and trained models refer to it by `pk`."""

    @property
    def pk(self) -> int: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def sentinels(self) -> Sequence[float]: ...


class FileSensor(NamedTuple):
    pk: int
    low: float = Limits().low
    high: float = Limits().high
    sentinels: tuple[float, ...] = ()


def limits_of(sensors: Sequence[AnySensor]) -> list[Limits]:
    return [Limits(sensor.low, sensor.high, tuple(sensor.sentinels)) for sensor in sensors]


def usable_counts(series: Series, sensors: Sequence[AnySensor]) -> list[int]:
    passed = obvious_faults(series.values, limits_of(sensors)) == 0
    return (passed & ~np.isnan(series.values)).sum(axis=0).tolist()


def history_counts(series: Series, sensors: Sequence[AnySensor]) -> list[int]:
    """As `usable_counts`, but 0 for a sensor with too little history to be learned."""
    counts = zip(series.values.T, usable_counts(series, sensors), strict=True)
    return [count if has_history(readings, count, series.step) else 0 for readings, count in counts]
