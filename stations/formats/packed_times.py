"""Stamps such as 2406131300, whose digits are a date with a short year and would pass for Unix time."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from itertools import pairwise

import polars as pl

from stations.formats.dates import LAST_SHORT_YEAR
from stations.formats.table import Field, Table, quoted
from stations.formats.vocabulary import names_time

SPELLED_OUT = re.compile(
    r"(?<![a-z])(yymmdd|jjmmtt|ddmmyy(?:yy)?|mmddyy(?:yy)?)((?:hh(?:(?:mm|mi|nn)(?:ss)?)?)?)(?![a-z])",
    re.IGNORECASE,
)
GERMAN = str.maketrans("jt", "yd")
UNIX = re.compile(r"unix|epoch|posix", re.IGNORECASE)
FORMS = {10: "%y%m%d%H%M", 12: "%y%m%d%H%M%S"}
LEAST_STAMPS = 3


def unpack_stamps(table: Table, fields: list[Field]) -> None:
    """Has such columns respelled as 202406131300."""
    for field in fields:
        if spelled := SPELLED_OUT.search(field.heading):
            field.respelled = with_whole_year(spelled[1].lower().translate(GERMAN), len(spelled[0]))
        elif may_be_packed(table, field) and (width := packed_width(table.sample(field))):
            field.respelled = with_whole_year("yymmdd", width)
            table.warnings.append(
                f"{quoted(field.name)} was read as {'YYMMDDhhmmss'[:width]}."
                " If it counts from 1970, put “Unix” in its heading."
            )


def may_be_packed(table: Table, field: Field) -> bool:
    return (not table.named or not field.index or names_time(field.name)) and not UNIX.search(field.heading)


def packed_width(cells: list[str]) -> int:
    """Nought unless all are dates and times, and step more like a clock than like a count of seconds."""
    cells = sorted(set(cells))
    width = len(cells[0]) if len(cells) >= LEAST_STAMPS else 0
    if width not in FORMS or not all(len(cell) == width and cell.isdecimal() for cell in cells):
        return 0
    times = parsed(cells, FORMS[width])
    if not times or (cells[0][:2] in ("19", "20") and parsed(cells, "%Y%m%d%H%M"[: width - 2])):
        return 0
    counted = {int(later) - int(earlier) for earlier, later in pairwise(cells)}
    clocked = {later - earlier for earlier, later in pairwise(times)}
    is_odd = any(step > 60 and step % 60 for step in counted)
    return width if width == 12 or is_odd or len(clocked) < len(counted) else 0


def parsed(cells: list[str], form: str) -> list[datetime]:
    """Empty unless all can be."""
    try:
        times = [datetime.strptime(cell, form).replace(tzinfo=UTC) for cell in cells]
    except ValueError:
        return []
    return times if [time.strftime(form) for time in times] == cells else []


def with_whole_year(date: str, width: int) -> Callable[[pl.Expr], pl.Expr]:
    def respelled(cells: pl.Expr) -> pl.Expr:
        digits = cells.str.strip_suffix(".0").str.zfill(width)  # a spreadsheet drops a leading nought
        year, month, day = (digits.str.slice(date.index(part), date.count(part)) for part in "ymd")
        if date.count("y") == 2:
            year = pl.when(year <= str(LAST_SHORT_YEAR)).then(pl.lit("20")).otherwise(pl.lit("19")) + year
        fits = cells.str.contains(rf"^\d{{{width - 3},{width}}}(\.0)?$")
        return pl.when(fits).then(year + month + day + digits.str.slice(len(date))).otherwise(cells)

    return respelled
