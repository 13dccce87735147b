"""A station's clock, by the tzdata package's rules like every other time here, and not by Polars' own."""

from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from stations.clock import DAY, from_seconds
from stations.schedule import Seconds


def offset_at(seconds: int, zone: ZoneInfo) -> int:
    offset = from_seconds(seconds).astimezone(zone).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def utc_offsets(seconds: Seconds, zone: ZoneInfo) -> Seconds:
    """Only on a day when the clocks change is each time looked up."""
    days, positions = np.unique(seconds // DAY * DAY, return_inverse=True)
    opening, closing = (np.array([offset_at(day, zone) for day in ends], int) for ends in (days, days + DAY))
    offsets, changing = opening[positions], (opening != closing)[positions]
    offsets[changing] = [offset_at(time, zone) for time in seconds[changing]]
    return offsets


def local_times(times: pl.Series, zone: ZoneInfo) -> pl.Series:
    """Such as 2024-10-27T02:30:00+01:00. The offset tells apart the hour that comes twice."""
    seconds, positions = np.unique(times.dt.epoch("s").to_numpy(), return_inverse=True)
    offsets = utc_offsets(seconds, zone)
    clocks = pl.Series((seconds + offsets) * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%S")
    _, examples, kinds = np.unique(offsets, return_index=True, return_inverse=True)
    stamps = [from_seconds(time).astimezone(zone).isoformat() for time in seconds[examples]]
    suffixes = pl.Series([stamp[len("2024-10-27T02:30:00") :] for stamp in stamps], dtype=pl.String)
    return (clocks + suffixes.gather(kinds)).gather(positions)
