"""Putting rows on UTC, and setting aside those that a wrong clock stamped."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import polars as pl

from stations.formats.table import Table, quoted
from stations.formats.times import TimeColumns, clock_times
from stations.formats.types import UnreadableError
from stations.formats.zones import offset_name, to_utc

YEAR = timedelta(days=365)
# Where the clocks of spreadsheets, Unix, GPS, Campbell loggers and most clock chips start.
ORIGINS = [datetime(year, 1, 1, tzinfo=UTC) for year in (1900, 1904, 1970, 1980, 1990, 2000)]
BEFORE_ORIGIN, AFTER_ORIGIN = timedelta(days=3), timedelta(days=31)
LONGEST_UNSET_START = timedelta(days=90)
ABSURD_GAP = 10 * YEAR
STRAY_SHARE = 0.1
MOST_LONE_STAMPS = 3
ORDERLY_SHARE = 0.5
ROWS_AT_ONCE = 100_000


class Stretch(NamedTuple):
    """Times with no gap of a year among them."""

    first: datetime
    last: datetime
    size: int  # distinct times
    rows: int
    fell_back: bool  # the file had already reached a later year
    top: int  # its first and last rows
    bottom: int


def read_clock(table: Table, columns: TimeColumns, date_order: str) -> None:
    """Adds `local` and `offset` to the rows, and skips those that have no time."""
    table.rows = table.rows.hstack(clock_times(table, columns, date_order))
    if table.rows["local"].is_null().all():
        stamp = pl.concat_str([field.cells for field in columns.fields], separator=" ")
        line, text = table.slice(0, 1).select("line", stamp).row(0)
        raise UnreadableError(
            f"Line {line}: {quoted(text)} is not a date and time, and no other row has one."
        )
    table.skip(pl.col("local").is_null(), "it has no valid date and time")


def settle_times(table: Table, stated: str, given: str) -> str:
    """Adds `time` to rows that have `local` and `offset`. Returns the clock's name."""
    forwards, backwards = count_steps(table, "local")
    if backwards > forwards:  # newest first
        table.rows = table.rows.reverse()
    local = pl.col("local")
    # In the hour that daylight saving repeats, a time that the clock has already passed is its second pass.
    second_pass = (
        (local <= local.cum_max().shift()).over(*["key"] * bool(table.keys), local.dt.date()).fill_null(False)
    )
    times, zone = to_utc(table.rows, given, stated, second_pass)
    table.rows = table.rows.with_columns(times)
    own = {offset_name(minutes) for minutes in table.rows["offset"].drop_nulls().unique()} or {stated}
    if given and own - {given, ""}:
        table.warnings.append(
            f"The file says {' and '.join(sorted(own))}, but its times were read as {given}."
        )
    table.skip(
        pl.col("time").is_null(), f"its time does not exist in {zone}: does the clock keep a fixed offset?"
    )
    if table.rows.height:
        skip_strays(table)
        if not table.ours:
            warn_of_disorder(table)
    return zone


def by_sensor(table: Table, expression: pl.Expr) -> pl.Expr:
    return expression.over("key") if table.keys else expression


def steps_of(table: Table, column: str) -> Iterator[pl.DataFrame]:
    """Each row's `line` and its `step` from the same sensor's row before, in batches to spare memory."""
    rows = table.rows.select("line", column, *["key"] * bool(table.keys))
    before = rows.clear()
    for batch in rows.iter_slices(ROWS_AT_ONCE):
        both = pl.concat([before, batch])
        yield both.select("line", step=by_sensor(table, pl.col(column).to_physical().diff())).slice(
            before.height
        )
        before = both.filter(pl.col("key").is_last_distinct()) if table.keys else both.tail(1)


def count_steps(table: Table, column: str) -> tuple[int, int]:
    """Forwards, and backwards."""
    counts = [((steps["step"] > 0).sum(), (steps["step"] < 0).sum()) for steps in steps_of(table, column)]
    return int(sum(forwards for forwards, _ in counts)), int(sum(backwards for _, backwards in counts))


def skip_strays(table: Table) -> None:
    """Stretches of time a year or more apart are judged one by one, against the longest."""
    time = pl.col("time")
    if table.rows.select(time.max() - time.min()).item() <= YEAR:
        return
    times = pl.concat(batch["time"].dt.date().unique() for batch in table.rows.iter_slices(ROWS_AT_ONCE))
    times = times.unique().sort().cast(table.rows["time"].dtype)
    starts = times.filter((times.diff() > YEAR).fill_null(True))
    if len(starts) == 1:
        return
    orderly = table.rows.select((by_sensor(table, time.diff()) >= timedelta(0)).mean()).item() or 0
    stretches = (
        table.rows.select(
            "time",
            stretch=starts.search_sorted(table.rows["time"], side="right"),
            after_later=by_sensor(table, time.cum_max() - time > YEAR),
            row=pl.int_range(pl.len()),
        )
        .group_by("stretch")
        .agg(
            first=time.min(),
            last=time.max(),
            size=time.n_unique(),
            rows=pl.len(),
            fell_back=pl.col("after_later").any() & (orderly >= ORDERLY_SHARE),
            top=pl.min("row"),
            bottom=pl.max("row"),
        )
        .sort("first")
    )
    all_stretches = [Stretch(*row) for row in stretches.drop("stretch").rows()]
    sound = [stretch for stretch in all_stretches if not is_reset(stretch, all_stretches)]
    for stretch in all_stretches:
        within = time.is_between(stretch.first, stretch.last)
        if stretch not in sound:
            table.skip(within, f"its date, in {stretch.last.year}, comes from a clock that was reset")
        elif not table.ours and is_stray(stretch, sound):
            table.skip(within, f"its date, in {stretch.last.year}, is years away from the rest")


def is_reset(stretch: Stretch, stretches: list[Stretch]) -> bool:
    """A clock falls back to its origin in mid-file, or runs from there briefly until someone sets it."""
    at_origin = any(-BEFORE_ORIGIN <= stretch.first - origin <= AFTER_ORIGIN for origin in ORIGINS)
    if not at_origin or stretch is stretches[-1]:
        return False
    later = [other for other in stretches if other.first > stretch.last]
    brief = stretch.last - stretch.first < LONGEST_UNSET_START
    outweighed = (
        stretch.size < sum(other.size for other in later) or later[0].first - stretch.last > 2 * ABSURD_GAP
    )
    return stretch.fell_back or (brief and outweighed)


def is_stray(stretch: Stretch, stretches: list[Stretch]) -> bool:
    now = datetime.now(UTC)
    if stretch.first > now + YEAR and stretches[0].first < now:
        return True
    main = max(stretches, key=lambda other: other.size)
    lone = stretch.size <= MOST_LONE_STAMPS and stretch.size * 2 < main.size
    if not lone and stretch.size > STRAY_SHARE * main.size:
        return False
    gap = min(
        max(other.first - stretch.last, stretch.first - other.last)
        for other in stretches
        if other is not stretch
    )
    # A few true rows may come from another year, but then they stand before or after the rest.
    interrupts = (
        main.top < stretch.top
        and stretch.bottom < main.bottom
        and stretch.bottom - stretch.top < stretch.rows
    )
    return interrupts or (lone and (stretch.fell_back or gap > ABSURD_GAP))


def warn_of_disorder(table: Table) -> None:
    odd = pl.concat(steps.filter(pl.col("step") <= 0) for steps in steps_of(table, "time"))
    if (odd["step"] == 0).sum() >= table.rows.height / 2:
        table.warnings.append(
            "Most rows have the time of the row before: is a column of hours or of sensors unnamed?"
        )
    lines = odd["line"].filter(odd["step"] < 0)
    if len(lines):
        table.warnings.append(
            f"Time runs backwards at line {lines.min()!s}"
            + (f" and {len(lines) - 1:,} more" if len(lines) > 1 else "")
            + ": files were joined, or the clock was set back or follows daylight saving. All rows were kept."
        )
