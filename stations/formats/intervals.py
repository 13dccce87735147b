"""The interval that a row's mean or extreme covers. Such a value is stamped at its interval's end."""

import polars as pl

from stations.formats.channels import Channel
from stations.formats.numeric_times import DAY_MS, times_of_day
from stations.formats.statistics import INSTANT, MEAN, statistic_in
from stations.formats.table import Table, quoted
from stations.formats.times import END, START, TimeColumns, clock_times, is_timed
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import words

ROWS_COMPARED = 1000
USUAL_SHARE = 0.75


def settle_intervals(table: Table, times: TimeColumns, channels: list[Channel], date_order: str) -> None:
    """Gives the channels their statistic and interval, where it is known which time these belong to."""
    interval = table.interval or between_ends(table, times, date_order)
    for channel in channels:
        named = statistic_in(channel.title, channel.notes)
        channel.statistic = named or table.statistic or (MEAN if interval else "")
    spanning = [channel for channel in channels if channel.statistic not in ("", INSTANT)]
    if spanning and not interval and not table.stamps_ends:
        name = words(times.fields[0].name)
        stamps_starts = START.search(name) and not END.search(name)
        if stamps_starts and len(spanning) == len(channels):
            interval = move_to_ends(table, times)
        is_stamped_in_day = is_timed(table, times)
        # A bare date names the day that it starts, and is kept as it is.
        if not interval and not (END.search(name) and is_stamped_in_day):
            for channel in spanning:
                channel.statistic = ""
            if is_stamped_in_day and not stamps_starts:
                table.warnings.append(
                    f"It is unknown whether the times of {quoted(spanning[0].name)} start or end its"
                    " intervals, so each value counts at its own time. To say which, head their column"
                    " “start time” or “end time”."
                )
    for channel in spanning:
        channel.interval = interval


def between_ends(table: Table, times: TimeColumns, date_order: str) -> int | None:
    head = table.slice(0, ROWS_COMPARED)
    if times.opening:
        start, end = (times_of_day(head, {"hour": field}) for field in (times.opening, times.suffixes[0]))
        return usual_seconds((end - start) % DAY_MS)
    if not times.start:
        return None
    try:
        starts = clock_times(head, times.start, date_order or table.order_used)["local"]
    except UnreadableError:
        return None
    return usual_seconds((head.rows["local"] - starts).dt.total_milliseconds())


def move_to_ends(table: Table, times: TimeColumns) -> int | None:
    steps = table.rows["time"].head(ROWS_COMPARED).unique().sort().diff().dt.total_milliseconds()
    if interval := usual_seconds(steps):
        table.rows = table.rows.with_columns(pl.col("time") + pl.duration(seconds=interval, time_unit="ms"))
        table.warnings.append(
            f"{quoted(times.fields[0].name)} gives the start of each interval, so each value was stamped"
            f" at its end, {interval / 60:g} minutes later."
        )
    elif is_timed(table, times):
        table.warnings.append(
            f"{quoted(times.fields[0].name)} gives the start of each interval, but the rows do not show its"
            " length, so each value counts at its start. To have it at its end, add an “end time” column."
        )
    return interval


def usual_seconds(milliseconds: pl.Series) -> int | None:
    lengths = milliseconds.filter(milliseconds >= 1000)
    if lengths.is_empty():
        return None
    usual = lengths.mode().sort()[0]
    return usual // 1000 if (lengths == usual).sum() >= USUAL_SHARE * len(lengths) else None
