"""From cells such as `3/14/24 2:30 PM PST` to clock times, and the offsets that they state."""

import re
from functools import lru_cache

import polars as pl

from stations.clock import HOUR
from stations.formats.dates import DATE, ORDERS, YEARS, parse_date, read_dates
from stations.formats.zones import offset_minutes

LONGEST_STAMP = 80
STAMPS = pl.Schema({"local": pl.Datetime("ms"), "offset": pl.Int64()})  # offset in minutes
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


def parse_stamps(texts: pl.Series, lines: pl.Series, order: str, hint: str = "") -> pl.DataFrame:
    """STAMPS for each cell; null where it is none."""
    stamps = iso_stamps(texts)
    rest = stamps["local"].is_null().arg_true()
    if rest.is_empty():
        return stamps
    spelled = spelled_stamps(texts.gather(rest), lines.gather(rest), order, hint)
    return pl.DataFrame([stamps[name].scatter(rest, spelled[name]) for name in STAMPS])


def order_used(texts: pl.Series, local: pl.Series) -> str:
    """The one order in which the texts give these times; empty if the order makes no difference."""
    row = local.dt.day().arg_max()
    if row is None or not (found := re.search(DATE, texts[row])):
        return ""
    fitting = [order for order in ORDERS if parse_date(found[0], order) == local[row].date()]
    return fitting[0] if len(fitting) == 1 else ""


def iso_stamps(texts: pl.Series) -> pl.DataFrame:
    """The fast way, for cells that are spelled like the first if that is ISO 8601."""
    found = ISO.fullmatch(texts[0]) if len(texts) else None
    if not found:
        return STAMPS.to_frame().clear(len(texts))
    form = f"%Y-%m-%d{found[1]}%H:%M{':%S' if found[2] else ''}{found[3]}"
    local = pl.first().str.to_datetime(form, time_unit="ms", strict=False, cache=False)
    complete = pl.first().str.len_bytes() == len(found[0])
    stamps = texts.to_frame().select(local=pl.when(complete).then(local))
    return believable(stamps.with_columns(offset=pl.lit(0 if found[3] else None, pl.Int64)))


def believable(stamps: pl.DataFrame) -> pl.DataFrame:
    local = pl.col("local")
    bounds = pl.datetime(YEARS.start, 1, 1, time_unit="ms"), pl.datetime(YEARS.stop, 1, 1, time_unit="ms")
    return stamps.with_columns(pl.when(local.is_between(*bounds)).then(local))


def spelled_stamps(texts: pl.Series, lines: pl.Series, order: str, hint: str) -> pl.DataFrame:
    """A long file has few distinct dates and times of day, so each is parsed just once."""
    text = pl.col("text").str.replace_all(r"\s+", " ").str.replace(YEAR_LAST, "$1 $2 $4 $3")
    parts = (
        pl.DataFrame({"text": texts, "line": lines})
        .with_columns(text)
        .select("line", date=pl.col("text").str.extract(DATE, 0), clock=pl.col("text").str.replace(DATE, " "))
    )
    dated = parts.drop_nulls("date")
    clocks = pl.DataFrame(
        [(clock, *parsed) for clock in dated["clock"].unique() if (parsed := parse_clock(clock))],
        schema={"clock": pl.String, "elapsed": pl.Int64, "offset": pl.Int64},
        orient="row",
    )
    days = dated.join(clocks, "clock", "semi", maintain_order="left").unique(
        "date", keep="first", maintain_order=True
    )
    dates = read_dates(days["date"].to_list(), days["line"].to_list(), order, hint)
    days = days.select("date", day=pl.Series(dates, dtype=pl.Date))
    joined = parts.join(days, "date", "left", maintain_order="left").join(
        clocks, "clock", "left", maintain_order="left"
    )
    return joined.select(
        local=(pl.col("day").dt.epoch("ms") + pl.col("elapsed")).cast(STAMPS["local"]), offset="offset"
    )
