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


def consecutive(months: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for month in months:
        if runs and month_of(runs[-1][-1], 1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return runs
