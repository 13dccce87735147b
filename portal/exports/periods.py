"""Hours, days and months on a station's own clock, as epoch seconds."""

from datetime import datetime, timedelta
from enum import StrEnum
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from stations.clock import HOUR, from_seconds, start_of_day, to_seconds


class Resolution(StrEnum):
    NATIVE = "native"
    HOUR = "hour"
    DAY = "day"
    MONTH = "month"


def edges(first: int, last: int, resolution: Resolution, zone: ZoneInfo) -> NDArray[np.int64]:
    """The start of each period that holds a second from `first` to `last`, and the end of the last one."""
    since, until = (from_seconds(seconds).astimezone(zone).date() for seconds in (first, last))
    unit = "datetime64[M]" if resolution == Resolution.MONTH else "datetime64[D]"
    opening, closing = np.array([since, until], unit)
    # One to spare at each end: where clocks go back over midnight, a date comes round twice.
    days = np.arange(opening - 1, closing + 3).astype("datetime64[D]")
    starts = [to_seconds(start_of_day(day, zone)) for day in days.tolist()]
    if resolution == Resolution.HOUR:
        starts = [hour for day, following in pairwise(starts) for hour in range(day, following, HOUR)]
    distinct = np.unique(starts)
    low, high = np.searchsorted(distinct, [first, last], side="right")
    return distinct[low - 1 : high + 1]


def whole_periods(
    start: datetime, end: datetime, resolution: Resolution, zone: ZoneInfo
) -> tuple[datetime, datetime]:
    """`start` and `end`, moved out to the first and last second of their periods."""
    opening, closing = (edges(to_seconds(m), to_seconds(m), resolution, zone) for m in (start, end))
    return from_seconds(opening[0]), from_seconds(closing[-1]) - timedelta(seconds=1)


def period_name(start: int, resolution: Resolution, zone: ZoneInfo) -> str:
    """2024-06, 2024-06-03 or 2024-06-03T14:00+02:00."""
    local = from_seconds(start).astimezone(zone)
    if resolution == Resolution.HOUR:
        return local.isoformat(timespec="minutes")
    return local.strftime("%Y-%m" if resolution == Resolution.MONTH else "%Y-%m-%d")
