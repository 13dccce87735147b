"""What the pipeline needs to know of a sensor."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.history import has_history
from cleaning.dbn.interface import Limits, Series
from stations.formats.numbers import SMALL_SENTINELS, USUAL_SENTINELS

# Air's limits do not hold for other variables, and 999 may be a pressure in hPa.
CODES_OF_ANY_VARIABLE = tuple(code for code in (*SMALL_SENTINELS, *USUAL_SENTINELS) if not 0 < code < 1000)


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
    is_air: bool = True


def is_air(sensor: AnySensor) -> bool:
    """A program's own class of sensor need not say, since air is all that earlier releases knew."""
    return getattr(sensor, "is_air", True)


def limits_of(sensors: Sequence[AnySensor]) -> list[Limits]:
    return [
        Limits(sensor.low, sensor.high, tuple(sensor.sentinels))
        if is_air(sensor)
        else Limits(-np.inf, np.inf, (*sensor.sentinels, *CODES_OF_ANY_VARIABLE))
        for sensor in sensors
    ]


def air_only(series: Series, sensors: Sequence[AnySensor]) -> Series:
    """With other variables' columns blank, so that no model learns them or takes them as evidence."""
    air = list(map(is_air, sensors))
    return series if all(air) else series._replace(values=np.where(air, series.values, np.nan))


def usable_counts(series: Series, sensors: Sequence[AnySensor]) -> list[int]:
    passed = obvious_faults(series.values, limits_of(sensors)) == 0
    return (passed & ~np.isnan(air_only(series, sensors).values)).sum(axis=0).tolist()


def history_counts(series: Series, sensors: Sequence[AnySensor]) -> list[int]:
    """As `usable_counts`, but 0 for a sensor with too little history to be learned."""
    counts = zip(series.values.T, usable_counts(series, sensors), strict=True)
    return [count if has_history(readings, count, series.step) else 0 for readings, count in counts]
