"""UTC months, named by their first second."""

import numpy as np


def month_of(seconds: int, later_by: int = 0) -> int:
    month = np.datetime64(int(seconds), "s").astype("datetime64[M]") + np.timedelta64(later_by, "M")
    return int(month.astype("datetime64[s]").astype(np.int64))


def months_between(first: int, last: int) -> list[int]:
    months = [month_of(first)]
    while (following := month_of(months[-1], 1)) <= last:
        months.append(following)
    return months
