"""Which clock a file keeps, and the one conversion to UTC."""

import re
from datetime import datetime, time, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import polars as pl

from stations.formats.table import quoted
from stations.formats.types import ReadOptions, UnreadableError

OFFSETS = range(-12 * 60, 14 * 60 + 1)
# CST, IST, BST and AST each name several zones. Nor will a name such as "Pacific Standard Time" do:
# phones and PCs write it all year, on daylight time too.
ABBREVIATIONS = {
    **{
        "UTC": 0,
        "GMT": 0,
        "Z": 0,
        "CET": 1,
        "CEST": 2,
        "MEZ": 1,
        "MESZ": 2,
        "EET": 2,
        "EEST": 3,
        "WET": 0,
        "WEST": 1,
    },
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8},
    **{"HST": -10, "SAST": 2, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13},
}
OFFSET = re.compile(
    r"(?:UTC|GMT)? ?([-+−]?) ?(\d\d?)(?::?([0-5]\d)(?::00)?|(\.\d+))?(?![\d:.])", re.IGNORECASE
)
OFFSET_IN_TEXT = re.compile(
    r"(?:UTC|GMT) ?[-+−] ?\d[\d:.]*(?<![:.])|(?<![\w:])[-+−]\d\d:?\d\d\b", re.IGNORECASE
)
# These give the winter offset of a clock that may follow daylight saving.
WINDOWS_ZONE = re.compile(r"\((UTC|GMT)[-+]\d\d:\d\d\) [A-Z][a-z]+|GMT Standard Time")
# An offset that has lost its sign, as R's column names do.
UNSIGNED = re.compile(r"(?:UTC|GMT)[ ._]+(?!00)[01]?\d[ ._:]?[03]0\b", re.IGNORECASE)
PLACE = re.compile(
    r"\b(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[\w/+-]+"
)
ABOUT_THE_CLOCK = re.compile(
    r"(?:time[ _]?zone|zeitzone|fuseau horaire|\btz\b|\b(?:times?|timestamps?|dates?) (?:are|is|in)\b)(.*)",
    re.IGNORECASE,
)
STATED_OFFSET = re.compile(r"(?:utc|gmt)[ _]offset\W{0,9}?([-+−]?\d[\d:.]{0,8})[\s,;\"]*$", re.IGNORECASE)


def offset_minutes(text: str) -> int | None:
    """Of `-08:00`, `UTC+1`, `5.5` or `PST`."""
    text = text.strip("() ").upper()
    if text in ABBREVIATIONS:
        return int(ABBREVIATIONS[text] * 60)
    if not (found := OFFSET.match(text)):
        return None
    size = int(found[2]) * 60 + int(found[3] or 0) + round(float(found[4] or 0) * 60)
    minutes = -size if found[1] in ("-", "−") else size
    return minutes if minutes in OFFSETS else None


def offset_name(minutes: int) -> str:
    return (
        f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
        if minutes
        else "UTC"
    )


@cache
def places() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text(encoding="ascii").split())


def is_place(name: str) -> bool:
    return name in places()


@cache
def rules_of(place: str) -> ZoneInfo:
    """From the tzdata package, as the portal's are: the system's copy and Polars' own may be years older."""
    with files("tzdata.zoneinfo").joinpath(place).open("rb") as stream:
        return ZoneInfo.from_file(stream, place)


def clock_of(zone: str) -> tzinfo:
    """`zone` is an IANA name, or as `offset_name` gives it."""
    minutes = offset_minutes(zone) if zone.startswith("UTC") else None
    return rules_of(zone) if minutes is None else timezone(timedelta(minutes=minutes))


def both_offsets(local: datetime, rules: ZoneInfo) -> tuple[timedelta | None, timedelta | None]:
    """Before and after a change of the clocks, if the time is in the hour that this repeats or skips."""
    return rules.utcoffset(local), rules.utcoffset(local.replace(fold=1))


def place_offsets(stamps: pl.DataFrame, place: str, second_pass: pl.Expr) -> pl.Series:
    """Null for a time that the clocks skip. Only the days on which they change are worked out row by row."""
    rules, days = rules_of(place), stamps["local"].dt.date()
    steady = {}
    for day in days.drop_nulls().unique():
        ends = {
            offset
            for end in (time.min, time.max)
            for offset in both_offsets(datetime.combine(day, end), rules)
        }
        steady[day] = ends.pop() if len(ends) == 1 else None
    offsets = days.replace_strict(steady, default=None, return_dtype=pl.Duration("ms"))
    changing = offsets.is_null() & days.is_not_null()
    if not changing.any():
        return offsets
    found = []
    for local, is_second in stamps.filter(changing).select("local", second=second_pass).rows():
        first, second = both_offsets(local, rules)
        found.append(
            None if (first or timedelta()) < (second or timedelta()) else second if is_second else first
        )
    return offsets.scatter(changing.arg_true(), pl.Series(found, dtype=offsets.dtype))


def zone_in(text: str) -> str:
    """The one zone that a heading names, as an IANA name or as `offset_name` gives it."""
    if (place := PLACE.search(text)) and is_place(place[0]):
        return place[0]
    if WINDOWS_ZONE.search(text) or UNSIGNED.search(text):
        return ""
    marks = OFFSET_IN_TEXT.findall(text)
    if not marks:
        words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", text)
        marks = [
            word for word in words if word.upper() in ("UTC", "GMT") or word in ABBREVIATIONS or word == "CST"
        ]
        if re.search(r"local|\bnot\b|offset", text, re.IGNORECASE) and not set(marks) - {"UTC", "GMT"}:
            return ""
    offsets = {offset_minutes(mark) for mark in marks}
    return offset_name(only) if len(offsets) == 1 and (only := offsets.pop()) is not None else ""


def zone_in_preamble(lines: list[str]) -> str:
    zones = set()
    for line in lines:
        if (stated := STATED_OFFSET.search(line)) and (minutes := offset_minutes(stated[1])) is not None:
            zones.add(offset_name(minutes))
        elif about := ABOUT_THE_CLOCK.search(line):
            zones.add(zone_in(about[1]))
    zones.discard("")
    return zones.pop() if len(zones) == 1 else ""


def given_zone(options: ReadOptions) -> str:
    offset, place = options.utc_offset.strip(), options.timezone.strip()
    if offset and place:
        raise UnreadableError("Give --utc-offset or --timezone, not both.", "timezone")
    if place and not is_place(place):
        raise UnreadableError(
            f"--timezone {quoted(place)} is not a zone's name, such as Europe/Oslo.", "timezone"
        )
    if not offset:
        return place
    minutes = offset_minutes(offset) if OFFSET.fullmatch(offset) or offset.upper() in ("Z", "UTC") else None
    if minutes is None:
        raise UnreadableError(
            f"--utc-offset {quoted(offset)} is not an offset from -12:00 to +14:00.", "utc_offset"
        )
    return offset_name(minutes)


def to_utc(stamps: pl.DataFrame, given: str, stated: str, second_pass: pl.Expr) -> tuple[pl.Series, str]:
    """UTC times, and the clock's name. The user's zone comes first, then a stamp's own, then the file's.

    Where daylight saving repeats an hour `second_pass` picks the later time; one that it skips is null.
    """
    local, zone = pl.col("local"), given or stated
    own = (local - pl.duration(minutes=pl.col("offset").cast(pl.Int64), time_unit="ms")).dt.replace_time_zone(
        "UTC"
    )
    if not given and not stamps["offset"].has_nulls():
        return stamps.select(time=own).to_series(), " and ".join(
            map(offset_name, stamps["offset"].unique().sort())
        )
    if not zone:
        raise UnreadableError(
            f"Line {stamps.filter(pl.col('offset').is_null())['line'][0]}: the file does not say which"
            " zone its times are in. Give the clock's offset, such as --utc-offset -08:00, or --timezone NAME"
            " if it follows daylight saving.",
            "utc_offset",
        )
    if (minutes := offset_minutes(zone)) is not None and zone.startswith("UTC"):
        offsets = pl.duration(minutes=minutes, time_unit="ms")
    else:
        offsets = pl.lit(place_offsets(stamps, zone, second_pass))
    zoned = (local - offsets).dt.replace_time_zone("UTC")
    return stamps.select(time=zoned if given else own.fill_null(zoned)).to_series(), zone
