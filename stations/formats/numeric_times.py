"""Times kept as numbers: in one column, or as year, month, day and so on in several."""

import re
from statistics import median
from typing import NamedTuple

import polars as pl

from stations.formats.dates import LAST_SHORT_YEAR
from stations.formats.numbers import parse_numbers
from stations.formats.stamps import is_clock, parse_clock
from stations.formats.table import Field, Table
from stations.formats.vocabulary import BRACKETED, words

SECOND, MINUTE, HOUR, DAY = 1000, 60_000, 3_600_000, 86_400_000
COMPACT = r"^((?:19|20)\d\d[01]\d[0-3]\d)((?:[0-2]\d(?:[0-5]\d){0,2})?)(?:\.0+)?$"
PART_NAMES = {
    "year": r"year|yr|yy|yyyy|y|jahr|annee|an|ano|anno|jaar|ar|vuosi|rok|год|年",
    "month": r"month|mon?|mth|mm|m|monat|mois|mes|mese|maand|manad|kk|kuukausi|месяц|月",
    "day": r"day|dy|dd?|da|dom|day of month|tag|jour|dia|giorno|dag|pv|paiva|день|日",
    "doy": r"do ?y|j ?day|jd|yday|julian( day| date)?|day of (the )?year|day julian",
    "hour": r"hours?|hr|hh?( 24)?|hhmm|hr mn|hour min(ute)?|time|stunde|uhrzeit|zeit|heure|hora|ora|uur|klo|aika|час|時",
    "minute": r"minutes?|min|mi|mn|mm|minuto|分",
    "second": r"seconds?|secs?|ss|秒",
}


class Count(NamedTuple):
    """Time as a count of units since some origin. Each is told by its size between 1950 or so and 2100."""

    low: float
    high: float
    unit: float  # milliseconds
    at_1970: float = 0
    is_utc: bool = True


COUNTS = (
    Count(18_000, 73_000, DAY, 25_569, is_utc=False),  # Excel
    Count(712_000, 767_000, DAY, 719_529, is_utc=False),  # MATLAB
    Count(1e8, 4.1e9, SECOND),
    Count(1e11, 4.1e12, 1),
    Count(1e14, 4.1e15, 1e-3),
    Count(1e17, 4.1e18, 1e-6),
)


def numbers_in(table: Table, field: Field) -> list[float]:
    return parse_numbers(pl.Series(table.sample(field), dtype=pl.String)).drop_nulls().to_list()


def mostly(cells: list[str], pattern: str) -> bool:
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2


def count_in(table: Table, field: Field) -> Count | None:
    values = numbers_in(table, field)
    return next((count for count in COUNTS if values and count.low < median(values) < count.high), None)


def counted_times(cells: pl.Series, count: Count) -> pl.Series:
    elapsed = (parse_numbers(cells) - count.at_1970) * count.unit
    # A fraction of a day, as printed, falls a little short of the second that it stands for.
    precision = 1
    if count.unit == DAY:
        places = cells.str.extract(r"[.,](\d+)$").str.len_bytes().max()
        precision = MINUTE if isinstance(places, int) and places <= 5 else SECOND
    return ((elapsed / precision).round() * precision).cast(pl.Int64, strict=False)


def part_of(field: Field) -> str:
    return re.sub(r" (utc|gmt|lst|local|rtm|[a-z]{1,2}[sd]t)$", "", words(BRACKETED.sub("", field.name)))


def named_parts(fields: list[Field], parts: tuple[str, ...] = tuple(PART_NAMES)) -> dict[str, Field]:
    """The first column for each part. `MM` is the month, and a second `mm` the minute."""
    found: dict[str, Field] = {}
    for field in fields:
        name = part_of(field).removeprefix("utc ").removeprefix("lst ")
        part = next((p for p in parts if p not in found and re.fullmatch(PART_NAMES[p], name)), None)
        follows = any(found[p].index == field.index - 1 for p in found.keys() & {"hour", "minute"})
        # Anywhere but straight after the hour, `min` is a minimum.
        if part and (follows or part not in ("minute", "second")):
            found[part] = field
    if "day" in found and "month" not in found:
        found.setdefault("doy", found.pop("day"))
    return found


def unnamed_parts(table: Table, start: int) -> dict[str, Field]:
    """Year, month, day, hour and perhaps minute; or year, day of the year and time."""
    fields = table.fields[start : start + 5]
    columns = [numbers_in(table, field) for field in fields]

    def within(place: int, low: int, high: int) -> bool:
        values = columns[place] if place < len(columns) else []
        return sum(low <= value <= high and value.is_integer() for value in values) > 0.9 * len(values)

    if within(1, 1, 12) and within(2, 1, 31) and within(3, 0, 24):
        parts = dict(zip(("year", "month", "day", "hour"), fields, strict=False))
        hours = table.rows.select(field.cells.alias(part) for part, field in parts.items())
        on_the_hour = len(columns) > 4 and not any(columns[4])
        if (
            within(4, 0, 59)
            and len(table.fields) > start + 5
            and (on_the_hour or hours.is_duplicated().any())
        ):
            parts["minute"] = fields[4]
        return parts
    if within(1, 1, 366) and within(2, 0, 2400):
        return dict(zip(("year", "doy", "hour"), fields, strict=False))
    return {}


def dates_from_parts(table: Table, parts: dict[str, Field]) -> pl.Series:
    """Milliseconds since 1970."""
    numbers = pl.DataFrame(
        {
            part: parse_numbers(table.column(parts[part]))
            for part in parts.keys() & {"year", "month", "day", "doy"}
        }
    )
    short = pl.col("year")
    year = (
        short + pl.when(short >= 100).then(0).when(short <= LAST_SHORT_YEAR).then(2000).otherwise(1900)
    ).cast(pl.Int32, strict=False)
    by_month = "month" in parts and "day" in parts
    month, day = (
        pl.col(part).cast(pl.Int32, strict=False) if by_month else pl.lit(1) for part in ("month", "day")
    )
    start = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    if by_month:
        return numbers.select(start.dt.epoch("ms")).to_series()
    doy = pl.col("doy").floor() if "hour" in parts else pl.col("doy")
    elapsed = (((doy - 1) * DAY / MINUTE).round() * MINUTE).cast(pl.Int64, strict=False)
    # Some loggers stamp the year's last midnight as the start of one more day.
    in_year = doy.is_between(1, 366 + start.dt.is_leap_year().cast(pl.Int32), closed="left")
    return numbers.select(pl.when(in_year).then(start.dt.epoch("ms") + elapsed)).to_series()


def times_of_day(table: Table, parts: dict[str, Field]) -> pl.Series:
    """Milliseconds since midnight, from hours, hhmm or a clock's text."""
    field = parts["hour"]
    cells = table.column(field)
    if any(map(is_clock, table.sample(field))):
        known = {text: parsed[0] for text in cells.unique() if text and (parsed := parse_clock(text))}
        return cells.replace_strict(known, default=None, return_dtype=pl.Int64)
    hours, sample = parse_numbers(cells), table.sample(field)
    typical = hours.quantile(0.9) or 0
    if typical > 2400 or mostly(sample, r"\d{6}"):
        elapsed = sexagesimal(hours // 100) + hours % 100 * SECOND
    elif typical > 24 or mostly(sample, r"\d{4}") or re.search("hhmm|hr mn|hour min", part_of(field)):
        elapsed = sexagesimal(hours)
    elif all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in sample) and any(
        cell.endswith(".30") for cell in sample
    ):
        elapsed = sexagesimal((hours * 100).round())
    elif typical < 1 and part_of(field) == "time":  # a spreadsheet's fraction of a day
        elapsed = (hours * DAY / SECOND).round() * SECOND
    else:
        elapsed = (hours * 60).round() * MINUTE
    for part, size in (("minute", MINUTE), ("second", SECOND)):
        if part in parts:
            counts = parse_numbers(table.column(parts[part]))
            elapsed += counts.set(~counts.is_between(0, 60).fill_null(True), None) * size
    return elapsed.set(~elapsed.is_between(0, DAY).fill_null(True), None).round().cast(pl.Int64)


def sexagesimal(hhmm: pl.Series) -> pl.Series:
    minutes = hhmm % 100
    return hhmm // 100 * HOUR + minutes.set((minutes >= 60).fill_null(False), None) * MINUTE
