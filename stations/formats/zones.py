"""Which clock a file keeps, and the one conversion to UTC."""

import re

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


def is_place(name: str) -> bool:
    try:
        return (
            bool(re.fullmatch(r"[A-Za-z][\w/+-]*", name))
            and pl.Series([0]).cast(pl.Datetime("ms")).dt.replace_time_zone(name).len() == 1
        )
    except pl.exceptions.PolarsError:
        return False


def zone_in(text: str) -> str:
    """The one zone that a heading names, as an IANA name or as `offset_name` gives it."""
    if (place := PLACE.search(text)) and is_place(place[0]):
        return place[0]
    if WINDOWS_ZONE.search(text):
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
    own = (local - pl.duration(minutes="offset", time_unit="ms")).dt.replace_time_zone("UTC")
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
        time = (local - pl.duration(minutes=minutes, time_unit="ms")).dt.replace_time_zone("UTC")
    else:
        which = pl.when(second_pass).then(pl.lit("latest")).otherwise(pl.lit("earliest"))
        time = local.dt.replace_time_zone(zone, ambiguous=which, non_existent="null").dt.convert_time_zone(
            "UTC"
        )
    return stamps.select(time=time if given else own.fill_null(time)).to_series(), zone
