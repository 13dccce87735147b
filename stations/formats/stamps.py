"""From cells such as `3/14/24 2:30 PM PST` to clock times, and the offsets that they state."""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

import polars as pl

from stations.clock import HOUR
from stations.formats.dates import DATE, ORDERS, YEARS, parse_date, read_dates
from stations.formats.zones import offset_minutes

LONGEST_STAMP = 80
STAMPS = pl.Schema({"local": pl.Datetime("ms"), "offset": pl.Int16()})  # offset in minutes
MORNING = r"a\.?\s?m\.?|a|dop\.|vorm\.|fm|ap\.|de\.|π\.?μ\.?|öö|上午|午前|오전"
AFTERNOON = r"p\.?\s?m\.?|p|odp\.|nachm\.|em|ip\.|du\.|μ\.?μ\.?|ös|下午|午後|오후"
HALF_DAY = f"{MORNING}|{AFTERNOON}"
CLOCK = re.compile(
    rf"""(?:(?:[^\W\d_]{{2,12}}|à)\.?(?:[\s,]+|$)){{0,2}}?  # a weekday, "at"
    [T:_@.,-]?\s*(?P<before>{HALF_DAY})?\s*
    (?:(?P<hour>\d\d?)(?:(?P<mark>[:.h時时-]?)(?P<minute>\d\d|(?<=:)\d(?=:))
       (?:(?:(?P=mark)|m(?:in)?|分)(?P<second>\d\d(?:[.,]\d+)?|(?<=:)\d))?)?(?:[hs分秒]|\ ?Uhr|\ ?hrs?)?)?
    [\s,]*(?P<after>{HALF_DAY})?\s*
    (?P<zone>(?-i:z|\(?[A-Z]{{1,5}}\)?
       |(?:UTC|GMT)?\ ?[-+−]\d\d?(?::?\d\d)?(?:\ [A-Z]+|\ \(.*\)|\[.*\])?))?""",
    re.IGNORECASE | re.VERBOSE,
)
YEAR_LAST = r"^(?:\w+ )?(\w{3}) +(\d\d?) (\d\d:.*) (\d{4})$"  # Thu Oct 11 12:14:00 UTC 2012
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d(:\d\d)?(Z?)")


@lru_cache(maxsize=4096)
def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, with or without a time."""
    if len(cell) > LONGEST_STAMP or cell.replace(".", "", 1).isdecimal():
        return False
    cell = re.sub(YEAR_LAST, r"\1 \2 \4 \3", cell)
    found = re.search(DATE, cell)
    if not found or not any(parse_date(found[0], order) for order in ("dmy", "mdy", "ymd")):
        return False
    return parse_clock(cell.replace(found[0], " ", 1)) is not None


def is_clock(cell: str) -> bool:
    return (
        bool(re.search(r"\d[:h]\d\d|\d ?[AaPp][Mm]|\d{4} ?(UTC|Z)", cell)) and parse_clock(cell) is not None
    )


def parse_clock(text: str) -> tuple[int, int | None] | None:
    """Milliseconds since midnight, and the offset if one follows. No time at all is midnight."""
    found = CLOCK.fullmatch(" ".join(text.split()).lstrip("'")) if len(text) <= LONGEST_STAMP else None
    if not found:
        return None
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if half := found["before"] or found["after"]:
        afternoon = bool(re.fullmatch(AFTERNOON, half, re.IGNORECASE))
        if not found["hour"] or (hour > 12 and not afternoon):
            return None
        hour = hour if hour > 12 else hour % 12 + 12 * afternoon
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        return None
    return round((hour * HOUR + minute * 60 + second) * 1000), offset_minutes(found["zone"] or "")


def parse_stamps(batches: Iterable[pl.DataFrame], order: str, hint: str = "") -> pl.DataFrame:
    """STAMPS for each `text`, which stands on its `line`; null where it is none.

    A long file has few distinct dates and times of day, so each is parsed just once.
    """
    clocks: dict[str, tuple[int, int | None] | None] = {}
    first_lines: dict[str, int] = {}  # of each date
    pieces = []
    for batch in batches:
        stamps = iso_stamps(batch["text"])
        if (rest := stamps["local"].is_null()).any():
            spelled = spelled_stamps(batch.with_columns(text=pl.when(rest).then("text")), clocks, first_lines)
            stamps = spelled.with_columns(stamps[name].fill_null(spelled[name]) for name in STAMPS)
        pieces.append(stamps)
    dates = read_dates(list(first_lines), list(first_lines.values()), order, hint)
    days = pl.Series(dates, dtype=pl.Date).dt.epoch("ms")
    spellings = pl.Series(list(first_lines), dtype=pl.String)
    for index, piece in enumerate(pieces):
        if "date" in piece.columns:  # `local` is then the time of day alone, but for ISO stamps
            day = pl.col("date").cast(pl.String).replace_strict(spellings, days, default=None)
            day = pl.when(pl.col("date").is_null()).then(0).otherwise(day)
            pieces[index] = piece.select(pl.col("local").cast(pl.Int64) + day, "offset").cast(STAMPS)
    return pl.concat(pieces, rechunk=False)


def order_used(text: str, local: datetime) -> str:
    """The one order in which a text gives this time; empty if the order makes no difference."""
    found = re.search(DATE, text)
    fitting = [order for order in ORDERS if found and parse_date(found[0], order) == local.date()]
    return fitting[0] if len(fitting) == 1 else ""


def iso_stamps(texts: pl.Series) -> pl.DataFrame:
    """The fast way, for cells that are spelled like the first that is ISO 8601."""
    found = next(filter(None, map(ISO.fullmatch, texts.head(3))), None)
    if not found:
        return STAMPS.to_frame().clear(len(texts))
    form = f"%Y-%m-%d{found[1]}%H:%M{':%S' if found[2] else ''}{found[3]}"
    local = pl.first().str.to_datetime(form, time_unit="ms", strict=False, cache=False)
    complete = pl.first().str.len_bytes() == len(found[0])
    stamps = texts.to_frame().select(local=pl.when(complete).then(local))
    offset = pl.when(pl.col("local").is_not_null()).then(pl.lit(0 if found[3] else None, pl.Int16))
    return believable(stamps).with_columns(offset=offset)


def believable(stamps: pl.DataFrame) -> pl.DataFrame:
    local = pl.col("local")
    bounds = pl.datetime(YEARS.start, 1, 1, time_unit="ms"), pl.datetime(YEARS.stop, 1, 1, time_unit="ms")
    return stamps.with_columns(pl.when(local.is_between(*bounds)).then(local))


def spelled_stamps(
    batch: pl.DataFrame, clocks: dict[str, tuple[int, int | None] | None], first_lines: dict[str, int]
) -> pl.DataFrame:
    """Each text's `date` as spelled, time of day as `local`, and `offset`. Adds to the dictionaries."""
    text = pl.col("text")
    if batch["text"].str.contains(r"\s\s|[^\S ]").any():
        batch = batch.with_columns(text.str.replace_all(r"\s+", " "))
    if batch["text"].str.contains(r"\d:.* \d{4}$").any():
        batch = batch.with_columns(text.str.replace(YEAR_LAST, "$1 $2 $4 $3"))
    parts = batch.select("line", date=text.str.extract(DATE, 0), clock=text.str.replace(DATE, " "))
    spellings = parts.drop_nulls("date")["clock"].unique().to_list()
    clocks |= {clock: parse_clock(clock) for clock in spellings if clock not in clocks}
    known = pl.DataFrame(
        [(clock, *parsed) for clock in spellings if (parsed := clocks[clock])],
        schema={"clock": pl.String, "local": pl.Int64, "offset": pl.Int16},
        orient="row",
    )
    parts = parts.join(known, "clock", "left", maintain_order="left")
    is_whole = pl.col("local").is_not_null() & pl.col("date").is_not_null()
    parts = parts.select("line", pl.when(is_whole).then(pl.col("date", "local", "offset")).name.keep())
    for date, line in (
        parts.drop_nulls("date").filter(pl.col("date").is_first_distinct()).select("date", "line").rows()
    ):
        first_lines.setdefault(date, line)
    return parts.select(pl.col("date").cast(pl.Categorical), pl.col("local").cast(STAMPS["local"]), "offset")
