"""Plotly knows no time zones, so charts get the station's wall-clock time as if it were UTC."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from stations.clock import to_seconds
from stations.models import Station


def wall_seconds(seconds: NDArray[np.int64], station: Station) -> NDArray[np.int64]:
    if (fixed := station.zone.utcoffset(None)) is not None:
        return seconds + int(fixed.total_seconds())
    moments = pl.Series(seconds * 1000).cast(pl.Datetime("ms", "UTC"))
    return moments.dt.convert_time_zone(station.timezone).dt.replace_time_zone(None).dt.epoch("s").to_numpy()


def wall_text(moment: datetime, station: Station) -> str:
    return f"{moment.astimezone(station.zone):%Y-%m-%dT%H:%M:%S}".removesuffix(":00")


def numbers(values: np.ndarray, decimals: int = 2) -> list:
    """For JSON, which has no NaN."""
    return np.where(np.isfinite(values), values.astype(float).round(decimals), np.array(None)).tolist()


def on_wall(moment: datetime, station: Station) -> int:
    return to_seconds(moment + (moment.astimezone(station.zone).utcoffset() or timedelta()))
