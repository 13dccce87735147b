"""Times kept as numbers: in one column, or as year, month, day and so on in several."""

import re
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import polars as pl

from stations.clock import DAY, HOUR
from stations.formats.dates import full_year, month_number
from stations.formats.numbers import parse_numbers
from stations.formats.stamps import is_clock, parse_clock
from stations.formats.table import Field, Table
from stations.formats.vocabulary import BRACKETED, words
from stations.formats.zones import ABBREVIATIONS

SECOND_MS, MINUTE_MS, HOUR_MS, DAY_MS = (1000 * seconds for seconds in (1, 60, HOUR, DAY))
USUAL_SHARE = 0.9
REPEATING_SHARE = 0.6
COMPACT = r"^((?:19|20)\d\d[01]\d[0-3]\d)((?:[0-2]\d(?:[0-5]\d){0,2})?)(?:\.0+)?$"
PART_NAMES = {
    "year": r"year|yr|yy|yyyy|y|jahr|annee|an|ano|anno|jaar|ar|vuosi|rok|год|年",
    "month": r"month|mon?|mth|mm|m|monat|mois|mes|mese|maand|manad|kk|kuukausi|месяц|月",
    "day": r"day|dy|dd?|da|dom|day of month|tag|jour|dia|giorno|dag|pv|paiva|день|日",
    "doy": r"do ?y|j ?day|jd|yday|julian( day| date)?|day of (the )?year|day julian",
    "hour": r"hours?|hr|hh?( 24)?|hhmm|hr mn|hour min(ute)?|time"
    r"|stunde|uhrzeit|zeit|heure|hora|ora|uur|klo|aika|час|時",
    "minute": r"minutes?|min|mi|mn|mm|minuto|分",
    "second": r"seconds?|secs?|ss|秒",
}
ZONE_HEADINGS = {*ABBREVIATIONS, "CST", "LST"} - {"Z", "WET", "WEST"}


class Count(NamedTuple):
    """Time as a count of units since some origin. Each is told by its size between 1950 or so and 2100."""

    name: str
    low: float
    high: float
    unit: float  # milliseconds
    at_1970: float = 0
    is_utc: bool = True


COUNTS = (
    Count("Excel's day numbers", 18_000, 73_000, DAY_MS, 25_569, is_utc=False),
    Count("MATLAB's day numbers", 712_000, 767_000, DAY_MS, 719_529, is_utc=False),
    Count("Unix time, in seconds", 1e8, 4.1e9, SECOND_MS),
    Count("Unix time, in milliseconds", 1e11, 4.1e12, 1),
    Count("Unix time, in microseconds", 1e14, 4.1e15, 1e-3),
    Count("Unix time, in nanoseconds", 1e17, 4.1e18, 1e-6),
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
    if count.unit == DAY_MS:
        places = cells.str.extract(r"[.,](\d+)$").str.len_bytes().max()
        precision = MINUTE_MS if isinstance(places, int) and places <= 5 else SECOND_MS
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
    # Some archives head the time of day with the name of its zone.
    zoned = [field for field in fields if field.name.upper() in ZONE_HEADINGS]
    if zoned and "hour" in parts:
        found.setdefault("hour", zoned[0])
    return found


def unnamed_parts(table: Table, start: int) -> dict[str, Field]:
    """After a year come month and day, or a day of the year, or both; then the time of day."""
    year, *fields = table.fields[start:]
    by_doy = {"year": year, "doy": fields[0]} if counts_within(table, fields, (1, 366)) else {}
    for place in (1, 0) if by_doy else (0,):
        if counts_within(table, fields[place:], (1, 12), (1, 31)):
            parts = {"year": year, "month": fields[place], "day": fields[place + 1]}
            if not place or usually(dates_from_parts(table, parts) == dates_from_parts(table, by_doy)):
                return with_clock_parts(table, parts, fields[place + 2 :])
    if by_doy and counts_within(table, fields[1:], (0, 2400)):
        return by_doy | {"hour": fields[1]}
    return {"year": year, "doy": fields[0]} if len(fields) > 1 and is_fractional_day(table, fields[0]) else {}


def is_fractional_day(table: Table, field: Field) -> bool:
    days = pl.Series(numbers_in(table, field), dtype=pl.Float64)
    return usually(days.is_between(1, 367)) and usually(days.diff() > 0) and (days % 1 != 0).any()


def with_clock_parts(table: Table, parts: dict[str, Field], fields: list[Field]) -> dict[str, Field]:
    """A next column is the hour, or then the minute, if rows would repeat without it or it never changes."""
    for place, (part, highest) in enumerate((("hour", 2400), ("minute", 59))):
        if not counts_within(table, fields[place:], (0, highest)):
            break
        times = table.slice(0, 100).select(**{name: field.cells for name, field in parts.items()})
        if times.n_unique() > REPEATING_SHARE * times.height and len(set(table.sample(fields[place]))) > 1:
            break
        parts[part] = fields[place]
    return parts


def counts_within(table: Table, fields: list[Field], *ranges: tuple[int, int]) -> bool:
    """Whether the first columns hold whole numbers in these ranges, and leave one for readings."""
    columns = (pl.Series(numbers_in(table, field), dtype=pl.Float64) for field in fields)
    return len(fields) > len(ranges) and all(
        usually(values.is_between(*bounds) & (values % 1 == 0))
        for bounds, values in zip(ranges, columns, strict=False)
    )


def usually(truths: pl.Series) -> bool:
    return truths.sum() > USUAL_SHARE * truths.count()


def dates_from_parts(table: Table, parts: dict[str, Field]) -> pl.Series:
    """Milliseconds since 1970."""
    years = whole_numbers(table.column(parts["year"]), full_year)
    if "month" in parts and "day" in parts:
        months = whole_numbers(table.column(parts["month"]), int, month_number)
        return midnights(years, months, whole_numbers(table.column(parts["day"]), int))
    first = pl.repeat(1, len(years), eager=True)
    start, end = midnights(years, first, first), midnights(years + 1, first, first)
    days = parse_numbers(table.column(parts["doy"]))
    elapsed = ((days.floor() if "hour" in parts else days) - 1) * DAY_MS
    times = start + ((elapsed / MINUTE_MS).round() * MINUTE_MS).cast(pl.Int64, strict=False)
    return only(times, times.is_between(start, end))


def whole_numbers(
    cells: pl.Series, of_digits: Callable[[str], int], of_word: Callable[[str], int] | None = None
) -> pl.Series:
    known = {}
    for cell in cells.unique():
        if digits := re.fullmatch(r"(\d{1,4})([.,]0*)?", cell):
            known[cell] = of_digits(digits[1])
        elif of_word:
            known[cell] = of_word(words(cell))
    return cells.replace_strict(known, default=None, return_dtype=pl.Int64)


def midnights(years: pl.Series, months: pl.Series, days: pl.Series) -> pl.Series:
    texts = years.cast(pl.String) + "-" + months.cast(pl.String) + "-" + days.cast(pl.String)
    return texts.str.to_date("%Y-%m-%d", strict=False).dt.epoch("ms")


def only(values: pl.Series, condition: pl.Series) -> pl.Series:
    return pl.select(pl.when(condition).then(values)).to_series()


def times_of_day(table: Table, parts: dict[str, Field]) -> pl.Series:
    """Milliseconds since midnight, from hours, hhmm or a clock's text."""
    field = parts["hour"]
    cells = table.column(field)
    if any(map(is_clock, table.sample(field))):
        known = {text: parsed[0] for text in cells.unique() if text and (parsed := parse_clock(text))}
        return cells.replace_strict(known, default=None, return_dtype=pl.Int64)
    sample = table.sample(field)
    if any(
        re.fullmatch(r"[1-9]\d\d", cell) for cell in sample
    ):  # hhmm, which a spreadsheet may show as 1,300
        cells = cells.str.replace(r"^([12])[.,](\d{3})$", "$1$2")
    hours = parse_numbers(cells)
    typical = hours.quantile(0.9) or 0
    if typical > 2400 or mostly(sample, r"\d{6}"):
        elapsed = sexagesimal(hours // 100) + hours % 100 * SECOND_MS
    elif typical > 24 or mostly(sample, r"\d{4}") or re.search("hhmm|hr mn|hour min", part_of(field)):
        elapsed = sexagesimal(hours)
    elif all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in sample) and any(
        cell.endswith(".30") for cell in sample
    ):
        elapsed = sexagesimal((hours * 100).round())
    elif typical < 1 and part_of(field) == "time":  # a spreadsheet's fraction of a day
        elapsed = (hours * DAY_MS / SECOND_MS).round() * SECOND_MS
    else:
        elapsed = (hours * 60).round() * MINUTE_MS
    for part, size in (("minute", MINUTE_MS), ("second", SECOND_MS)):
        if part in parts:
            counts = parse_numbers(table.column(parts[part]))
            elapsed += only(counts, counts.is_between(0, 60)) * size
    return only(elapsed, elapsed.is_between(0, DAY_MS)).round().cast(pl.Int64)


def sexagesimal(hhmm: pl.Series) -> pl.Series:
    minutes = hhmm % 100
    return hhmm // 100 * HOUR_MS + only(minutes, minutes < 60) * MINUTE_MS
