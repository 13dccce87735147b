"""Campbell Scientific: TOA5 and TOACI1 tables, and the arrays of the CR10X and its kin."""

import re

import polars as pl

from stations.formats.splitting import split_line
from stations.formats.table import Field, Table, unnamed_fields
from stations.formats.types import Origin, UnreadableError

TABLE_FORMATS = ("TOA5", "TOACI1")
# The array's number, perhaps a station's, then year, day of the year, and hour and minute.
ARRAY_ROW = (
    r"^(\d{1,3}|10[0-2]\d),(\d{1,4},)??(19\d\d|20\d\d|\d\d?),"
    r"([12]?\d\d?|3[0-6]\d),(\d?[0-5]?\d|[12]\d[0-5]\d),"
)
BARE_ROW = re.compile(r'"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?",[^,]')
LEADING_CELLS = 6
ROWS_PROBED = 200
YEARLESS_ROW = r"^\d{1,3},([12]?\d\d?|3[0-6]\d),\d{1,2}[0-5]\d,"


def recognise_table(table: Table) -> bool:
    rows = [split_line(text, table.delimiter) for text in table.preamble]
    found = next((row[at:] for row in rows for at, cell in enumerate(row) if cell in TABLE_FORMATS), None)
    if found is None:
        # A table that has lost its first line still has the logger's own names.
        names = [field.name for field in table.fields[:2]]
        table.stamps_ends |= names in (["TIMESTAMP", "RECORD"], ["TMSTAMP", "RECNBR"]) or (
            names[:1] == ["TIMESTAMP"] and "TS" in table.fields[0].notes
        )
        return False
    table.format, table.origin = f"Campbell {found[0]}", origin_in(found)
    table.whole_rows = table.ends_every_line = table.stamps_ends = True
    if stamp := table.find("TIMESTAMP|TMSTAMP"):
        table.time_fields = [stamp]
    return True


def origin_in(environment: list[str]) -> Origin:
    kind, site, model, serial, _, _, _, name, *_ = [*environment, *[""] * 7]
    if kind == "TOACI1":  # the station and the table, and no more
        return Origin(table=model, site=site)
    return Origin(serial if serial.strip("0") else "", name, site)


def recognise_rows(table: Table) -> bool:
    """A table's rows, as a logger sends them when it is told to leave out the header."""
    if table.named or not table.starts_like(BARE_ROW):
        return False
    table.format, table.stamps_ends = "Campbell rows", True
    records = table.sample(table.fields[1])
    if len(table.fields) > 2 and records == sorted(filter(str.isdecimal, set(records)), key=int):
        table.fields[1].wanted = False
    return True


def recognise_arrays(table: Table, wanted: str) -> bool:
    if table.named:
        return False
    # Whatever a spreadsheet has made of the delimiter and the whole numbers.
    leading = (Field(index, "").cells.str.strip_suffix(".0") for index in range(LEADING_CELLS))
    texts = pl.concat_str(leading, separator=",")
    first = table.slice(0, ROWS_PROBED).select(texts).to_series()
    year = year_position(first)
    if year is None:
        if first.str.contains(YEARLESS_ROW).all():
            raise UnreadableError(
                "These CR10X arrays hold no year. Add a column with it after the array's number."
            )
        return False
    table.rows = table.rows.hstack(table.select(array=Field(0, "").cells.str.strip_suffix(".0")))
    complete = table.select(texts.str.contains(ARRAY_ROW)).to_series()
    array = choose_array(table.rows["array"].filter(complete).unique(maintain_order=True).to_list(), wanted)
    table.ends_mid_line &= table.rows["array"][-1] == array
    table.rows = table.rows.filter((pl.col("array") == array) | ~pl.col("array").str.contains(r"^\d+$"))
    table.fields = unnamed_fields(max(table.widths().mode()))
    for field in table.fields:
        field.name = f"array {array} {field.name}"
        field.wanted = False if field.index < year else None
    parts = ["year", "doy", "hhmm", "seconds"] if has_seconds(table, year) else ["year", "doy", "hhmm"]
    table.time_fields = table.fields[year : year + len(parts)]
    for field, part in zip(table.time_fields, parts, strict=False):
        field.name = part
    table.format, table.origin = "Campbell CR10X arrays", Origin(table=array)
    table.whole_rows = table.ends_every_line = table.stamps_ends = True
    return True


def has_seconds(table: Table, year: int) -> bool:
    """Whether rows share their minute, and differ in a next cell that counts to 59."""
    day, minute, second = (Field(year + place, "").cells.alias(str(place)) for place in (1, 2, 3))
    stamps = table.select(day, minute, second)
    counts = stamps.to_series(2).str.contains(r"^[0-5]?\d(\.\d+)?$").sum() >= stamps.height - 1
    return counts and stamps.n_unique() > 1.25 * stamps.n_unique(stamps.columns[:2])


def year_position(texts: pl.Series) -> int | None:
    rows = [found for text in texts if (found := re.match(ARRAY_ROW, text))]
    if len(rows) <= len(texts) / 2:
        return None
    # 24,1,15,3 is more likely a year, month, day and hour than array 24 at three minutes past midnight.
    if all(len(row[3]) < 4 and int(row[5]) <= 24 for row in rows):
        return None
    return 2 if sum(bool(row[2]) for row in rows) > len(rows) / 2 else 1


def choose_array(arrays: list[str], wanted: str) -> str:
    if wanted in arrays or (not wanted and len(arrays) == 1):
        return wanted or arrays[0]
    fault = f"has no array {wanted}" if wanted else "mixes arrays whose columns differ"
    raise UnreadableError(f"The file {fault}. Choose with --array among {', '.join(arrays)}.", "array")
