"""Finding the columns that hold a table's times, and reading the clock times in them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from stations.formats import numeric_times as numeric
from stations.formats.dates import DATE, order_in
from stations.formats.packed_times import unpack_stamps
from stations.formats.stamps import (
    HALF_DAY,
    STAMPS,
    believable,
    is_clock,
    is_stamp,
    order_used,
    parse_clock,
    parse_stamps,
)
from stations.formats.table import Field, Table, quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import any_word, names_time, words
from stations.formats.zones import offset_minutes, zone_in, zone_in_preamble

START = any_word(r"start(ing|date\w*|time\w*)? begin\w* from von debut fran inicio")
END = any_word(r"end(ing|e|date\w*|time\w*)? stop to until bis fin till")
EVENT = any_word(r"t?max\w* t?min(imum)? tm[xn] gust peak sun(rise|set) elapsed duration")
ZONE_NAME = re.compile(r"time ?zone|tz( cd)?|zone|utc offset|offset|aikavyohyke|zeitzone")
HALF = re.compile(HALF_DAY, re.IGNORECASE)
SAYS_COUNT = re.compile(r"unix|epoch|posix|serial|excel|matlab|datenum", re.IGNORECASE)
CLOCK_PARTS = ("hour", "minute", "second")
PLACES_FOR_A_YEAR = 4


@dataclass
class TimeColumns:
    """Either `stamp` or the year and day in `parts` hold the date."""

    stamp: Field | None = None
    parts: dict[str, Field] = field(default_factory=dict)
    suffixes: list[Field] = field(default_factory=list)  # text that completes the stamp: clock, PM, zone
    opening: Field | None = None  # the clock time at which an interval starts, if a suffix ends it
    zone: str = ""
    start: "TimeColumns | None" = None  # other columns, for the start of the interval that these end

    @property
    def fields(self) -> list[Field]:
        return [*filter(None, [self.stamp]), *self.parts.values(), *self.suffixes]


def find_times(table: Table, given_zone: str) -> TimeColumns:
    fields = table.time_fields or table.fields
    unpack_stamps(table, fields)
    stamps = [field for field in fields if holds(table, field, is_stamp)]
    stamps += [field for field in fields if field not in stamps and is_numeric_stamp(table, field)]
    candidates = [with_clock(table, stamp) for stamp in sorted(stamps, key=lambda field: field.index)]
    if not any(has_time_of_day(table, stamp) for stamp in stamps) and (
        parts := calendar_parts(table, fields, by_values=not stamps)
    ):
        candidates.append(TimeColumns(parts=parts, suffixes=zone_columns(table)))
    if not candidates:
        raise UnreadableError(
            "No column holds dates, nor do any hold a year with a month and day or day of the year."
        )
    for columns in candidates:
        columns.zone = zone_in(" ".join(field.heading for field in columns.fields))
    best = max(candidates, key=lambda columns: merit(table, columns, candidates, given_zone))
    best.zone = best.zone or table.zone or zone_in_preamble(table.preamble)
    if END.search(words(best.fields[0].name)):
        best.start = next((other for other in candidates if START.search(words(other.fields[0].name))), None)
    table.warnings += guesses(table, best)
    return best


def guesses(table: Table, columns: TimeColumns) -> list[str]:
    """What was taken for a time by its values alone."""
    stamp = columns.stamp
    if stamp and not is_spelled(table, stamp) and (count := numeric.count_in(table, stamp)):
        is_said = SAYS_COUNT.search(stamp.heading) or table.format != "Table"
        return [] if is_said else [f"{quoted(stamp.name)} was read as {count.name}."]
    named = numeric.named_parts(list(columns.parts.values()))
    if guessed := [part for part in columns.parts if not stamp and part not in named]:
        parts = (
            f"{quoted(columns.parts[p].name)} as the {p.replace('doy', 'day of the year')}" for p in guessed
        )
        return [f"The time was told by its values: {', '.join(parts)}."]
    return []


def holds(table: Table, field: Field, test: Callable[[str], object]) -> bool:
    cells = table.sample(field)
    cells = cells[:: len(cells) // 15 + 1]
    return sum(map(bool, map(test, cells))) >= max(len(cells) / 2, 1)


def is_spelled(table: Table, field: Field) -> bool:
    """Whether a column spells out dates, as 2024-06-01 and 20240601 do, or counts time."""
    return holds(table, field, is_stamp) or numeric.mostly(table.sample(field), numeric.COMPACT)


def is_numeric_stamp(table: Table, field: Field) -> bool:
    cells, is_likely = table.sample(field), not table.named or names_time(field.name) or not field.index
    if numeric.mostly(cells, numeric.COMPACT):
        return is_likely or len(set(cells)) > 1
    if not is_likely:
        return False
    count = numeric.count_in(table, field)
    if count is None or names_time(field.name):
        return count is not None
    # Unnamed, it could as well be a record or serial number, which steps by one or not at all.
    values = numeric.numbers_in(table, field)
    if count.unit == numeric.DAY_MS:
        return not all(value.is_integer() for value in values)
    return field.index == 0 and len(set(values)) > 1


def with_clock(table: Table, stamp: Field) -> TimeColumns:
    """A date, and the columns that complete it."""
    columns = TimeColumns(stamp)
    if not has_time_of_day(table, stamp):
        after, before = table.fields[stamp.index + 1 :], table.fields[: stamp.index]
        near = [field for field in [*after[:3], *before[-1:]] if not holds(table, field, is_stamp)]
        clocks = [f for f in near if holds(table, f, is_clock) and not EVENT.search(words(f.name))]
        if clocks and is_spelled(table, stamp):
            clock = next((field for field in clocks if END.search(words(field.name))), clocks[0])
            following = table.fields[clock.index + 1 : clock.index + 2]
            columns.suffixes = [clock, *(field for field in following if holds(table, field, HALF.fullmatch))]
            columns.opening = clocks[0] if clock is not clocks[0] else None
        else:
            columns.parts = clock_parts(table, stamp, after + before)
    columns.suffixes += zone_columns(table)
    return columns


def clock_parts(table: Table, stamp: Field, others: list[Field]) -> dict[str, Field]:
    """Columns of hours or hhmm. A doubtful one counts only if dates repeat: HR is also humidity."""
    dates = table.slice(0, 100).column(stamp)
    repeating = dates.n_unique() <= len(dates) / 2
    parts = numeric.named_parts(others, CLOCK_PARTS)
    if parts and not holds(table, parts["hour"], is_stamp):
        return parts if repeating or words(parts["hour"].name) not in ("h", "hr") else {}
    for hour in others[:1] if repeating else []:
        is_hours = numeric.mostly(table.sample(hour), r"[012]?\d([0-5]\d)?")
        if is_hours and (names_time(hour.name) or not table.named):
            return {"hour": hour}
    return {}


def zone_columns(table: Table) -> list[Field]:
    named = [field for field in table.fields if ZONE_NAME.fullmatch(words(field.name))]
    return [field for field in named if holds(table, field, zone_in)][:1]


def has_time_of_day(table: Table, stamp: Field) -> bool:
    """A spreadsheet gives a bare date the time 00:00, which does not count."""
    cells = [*table.sample(stamp), *table.slice(0, 3).column(stamp)]
    if not is_spelled(table, stamp):
        count = numeric.count_in(table, stamp)
        return bool(count and count.is_utc) or not all(
            value.is_integer() for value in numeric.numbers_in(table, stamp)
        )
    clocks = (parse_clock(re.sub(DATE, " ", cell, count=1)) for cell in cells)
    return any(clock and clock[0] for clock in clocks)


def calendar_parts(table: Table, fields: list[Field], by_values: bool) -> dict[str, Field]:
    parts = numeric.named_parts(fields)
    if "year" in parts and parts.keys() & {"day", "doy"}:
        return parts
    years = (
        f for f in fields[:PLACES_FOR_A_YEAR] if by_values and numeric.mostly(table.sample(f), r"(19|20)\d\d")
    )
    return next(filter(None, (numeric.unnamed_parts(table, year.index) for year in years)), {})


def is_timed(table: Table, columns: TimeColumns) -> bool:
    return "hour" in columns.parts or bool(columns.suffixes) or has_time_of_day(table, columns.fields[0])


def merit(table: Table, columns: TimeColumns, rivals: list[TimeColumns], given_zone: str) -> tuple[bool, ...]:
    """Of equals the first wins. A column beside the first may be the same time in another zone."""
    first = columns.fields[0]
    name = words(first.name)
    ends = END.search(name) and any(START.search(words(rival.fields[0].name)) for rival in rivals)
    own_zone = (clock := parse_clock(re.sub(DATE, " ", [*table.sample(first), ""][0], count=1))) and clock[
        1
    ] is not None
    is_event = bool(EVENT.search(name))
    suits = (columns.zone or given_zone) == given_zone if given_zone else bool(columns.zone or own_zone)
    varies = len(set(table.sample(first))) > 1 or columns.stamp is None or len(columns.fields) > 1
    return is_timed(table, columns), varies, not is_event, bool(ends), suits


def clock_times(table: Table, columns: TimeColumns, date_order: str) -> pl.DataFrame:
    """STAMPS for each row."""
    stamp, parts = columns.stamp, columns.parts

    if stamp and is_spelled(table, stamp):
        hint = table.date_order or order_in(stamp.heading) or order_in(" ".join(table.preamble))
        text = stamp_text(table, stamp, columns)
        stamps = parse_stamps(
            (batch.select("line", text=text) for batch in table.batches()), date_order, hint
        )
        if (row := stamps["local"].dt.day().arg_max()) is not None:
            table.order_used = order_used(table.slice(row, 1).select(text).item(), stamps["local"][row])
    else:
        count = numeric.count_in(table, stamp) if stamp else None
        local = (
            numeric.counted_times(table.column(stamp), count)
            if stamp and count
            else numeric.dates_from_parts(table, parts)
        )
        stamps = local.to_frame("local").with_columns(
            offset=row_offsets(table, columns, bool(count and count.is_utc))
        )
    if "hour" in parts:
        stamps = stamps.with_columns(pl.col("local").cast(pl.Int64) + numeric.times_of_day(table, parts))
    if columns.opening:
        # An interval from 23:30 to 00:00 carries the date of its start.
        start, end = (
            numeric.times_of_day(table, {"hour": f}) for f in (columns.opening, columns.suffixes[0])
        )
        stamps = stamps.with_columns(
            pl.col("local").cast(pl.Int64) + (end < start).fill_null(False).cast(pl.Int64) * numeric.DAY_MS
        )
    if table.offsets is not None:
        stamps = stamps.with_columns(pl.col("offset").fill_null(table.select(table.offsets).to_series()))
    return believable(stamps.cast(STAMPS))


def row_offsets(table: Table, columns: TimeColumns, is_utc: bool) -> pl.Expr | pl.Series:
    if is_utc or not columns.suffixes:
        return pl.lit(0 if is_utc else None)
    zones = table.column(columns.suffixes[-1])
    return zones.replace_strict(
        {zone: offset_minutes(zone) for zone in zones.unique()}, return_dtype=pl.Int64
    )


def stamp_text(table: Table, stamp: Field, columns: TimeColumns) -> pl.Expr:
    text = stamp.cells
    has_clock = columns.suffixes and holds(table, columns.suffixes[0], is_clock)
    if has_clock and len(table.sample(stamp)) < len(table.sampled_rows()) / 2:
        # The date is written on each day's first row only.
        table.rows = table.rows.with_columns(date=table.column(stamp).replace("", None).forward_fill())
        text = pl.col("date")
    if numeric.mostly(table.sample(stamp), numeric.COMPACT):
        text = text.str.replace(numeric.COMPACT, "$1 $2")
    if has_clock:
        text = text.str.replace(r"[T ]0?0:00(:00)?$| 12:00(:00)? AM$", "")
        text = pl.when(columns.suffixes[0].cells != "").then(text)
    return pl.concat_str(text, *(field.cells for field in columns.suffixes), separator=" ").fill_null("")
