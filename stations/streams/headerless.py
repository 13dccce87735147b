"""TOA5 rows that come without their four lines of heading, as a Campbell logger can send them."""

import csv
import re
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from stations import uploads
from stations.clock import DAY, HOUR
from stations.formats import LoggerFile, UnreadableError
from stations.models import Station, Stream, Upload
from stations.network.origins import DAILY

HEADING_LINES = 4
HEADING = re.compile(rb'(?:\xef\xbb\xbf)?("TOA5",(?:[^\n]*\n){4})')
ROW = re.compile(rb'\s*"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)(?:\.\d+)?",(?:(\d+),)?')
ROWS_KEPT = 4
END_BYTES = 65536
MOST_RECORDS_APART = 3  # from a stream's only row: a file or two may be lost
MINUTES_IN_NAME = re.compile(r"(\d+)_?min|min_?(\d\d+|5)", re.IGNORECASE)
HOURLY = re.compile(r"(one_?|1_?)?hour(ly)?", re.IGNORECASE)


class Row(NamedTuple):
    seconds: float  # on the logger's clock
    record: int | None


def is_headerless(data: bytes) -> bool:
    return bool(ROW.match(data))


def last_rows(data: bytes) -> list[Row]:
    found = filter(None, map(ROW.match, data[-END_BYTES:].splitlines()))
    rows = []
    for stamp, record in (row.groups() for row in found):
        try:
            moment = datetime.fromisoformat(f"{stamp.decode()}Z")
        except ValueError:
            continue  # the reader reports it
        rows.append(Row(moment.timestamp(), int(record[:18]) if record else None))
    return rows[-ROWS_KEPT:]


def note_heading(stream: Stream, upload: Upload, file: LoggerFile) -> None:
    if "TOA5" not in file.format:
        return
    data = bytes(upload.heading) + uploads.content(upload)
    if not (heading := HEADING.match(data)):
        return
    earlier, rows = [Row(*row) for row in stream.last_rows], last_rows(data)
    if not stream.heading or not earlier or (rows and rows[-1].seconds >= earlier[-1].seconds):
        stream.heading = heading[1]
    stream.last_rows = sorted({row.seconds: row for row in [*earlier, *rows]}.values())[-ROWS_KEPT:]
    stream.save(update_fields=["heading", "last_rows"])


def heading_for(station: Station, data: bytes, name: str) -> bytes:
    """That of the one stream whose rows these can be. Empty if there is none, or several."""
    streams = [stream for stream in Stream.objects.filter(station=station.pk) if stream.heading]
    named = [stream for stream in streams if is_named(stream.table, name)]
    width, rows = cell_count(data.lstrip()), last_rows(data)
    fitting = [
        stream
        for stream in named or streams
        if cell_count(bytes(stream.heading).split(b"\n")[1]) == width
        and (named or can_continue(stream, rows, name))
    ]
    fitting = [stream for stream in fitting if counts_on(stream, rows)] or fitting
    headings = {(stream.table, bytes(stream.heading).partition(b"\n")[2]) for stream in fitting}
    # A logger and its replacement run one program, and feed the same sensors.
    feeds = {frozenset(stream.feeds.values_list("column", "sensor")) for stream in fitting}
    return bytes(fitting[-1].heading) if len(headings) == len(feeds) == 1 else b""


def is_named(table: str, name: str) -> bool:
    """As in `Mast_Hourly.dat`, or `Hourly17.dat` with the number that the logger adds."""
    number = "_?" if table[-1:].isdigit() else r"_?\d*"
    return bool(table and re.search(rf"(?<![a-z0-9]){re.escape(table)}{number}(\.|$)", name, re.IGNORECASE))


def cell_count(data: bytes) -> int:
    line = data[:END_BYTES].splitlines()[0] if data.strip() else b""
    return len(next(csv.reader([line.decode("latin-1")]), []))


def can_continue(stream: Stream, rows: list[Row], name: str) -> bool:
    """Another table may have as many columns, but it has its own interval and its own record numbers."""
    known = [Row(*row) for row in stream.last_rows]
    if DAILY.search(name) and not DAILY.search(stream.table):
        return False
    if len(known) == 1 and rows:
        return follows_only_row(known[0], rows, named_interval(stream.table))
    if interval(rows) and interval(known):
        return interval(rows) == interval(known)
    if not (rows and known) or rows[-1].record is None or known[-1].record is None:
        return True
    rise, elapsed = rows[-1].record - known[-1].record, rows[-1].seconds - known[-1].seconds
    # A finer table has counted much further. The margin is for a clock that was set back.
    if interval(known) and rise > 2 * (1 + max(elapsed, 0) / interval(known)):
        return False
    return elapsed < 0 or rise >= 0


def follows_only_row(only: Row, rows: list[Row], named: float) -> bool:
    """One row shows no interval, so the time and the record number must have moved on together."""
    step = interval(rows) or named
    if named and step != named:
        return False
    nearest = min(rows, key=lambda row: abs(row.seconds - only.seconds))
    elapsed = nearest.seconds - only.seconds
    if nearest.record is None or only.record is None:
        return not step or elapsed % step == 0
    rise = nearest.record - only.record
    if step or not rise:
        return rise * step == elapsed
    return abs(rise) <= MOST_RECORDS_APART and elapsed / rise > 0 and DAY % (elapsed / rise) == 0


def named_interval(table: str) -> float:
    """Of a table called `Hourly`, `Min15` or `Daily`. Zero if its name does not say."""
    if found := MINUTES_IN_NAME.fullmatch(table):
        return 60 * int(found[1] or found[2])
    return HOUR if HOURLY.fullmatch(table) else DAY if DAILY.fullmatch(table) else 0


def counts_on(stream: Stream, rows: list[Row]) -> bool:
    """Whether the record numbers have risen by one an interval since the stream's last row."""
    known = [Row(*row) for row in stream.last_rows]
    if not (rows and interval(known)) or rows[-1].record is None or known[-1].record is None:
        return False
    return (rows[-1].record - known[-1].record) * interval(known) == rows[-1].seconds - known[-1].seconds


def interval(rows: list[Row]) -> float:
    """The shortest wait for each record, so that a lost file does not lengthen it. Zero if unknown."""
    waits = (
        (later.seconds - row.seconds) / max(1, (later.record or 0) - (row.record or 0))
        for row, later in pairwise(rows)
    )
    return min((wait for wait in waits if wait > 0), default=0)


def refuse_unknown(station: Station) -> None:
    """Unless the station takes its columns by position already."""
    if not any(re.fullmatch(r"column \d+", name) for name in known_columns(station)):
        raise UnreadableError(
            "These rows have no heading, and are not shown to be of one table that the station knows."
            " The file is kept. Send the table once with its heading (FileOption 8), and name its files"
            " after it."
        )


def known_columns(station: Station) -> set[str]:
    return {*station.remembered_columns, *station.sensors.values_list("code", flat=True)}


def as_sent(file: LoggerFile) -> LoggerFile:
    """With the line numbers that it had before the heading was put on it."""
    return replace(
        file,
        readings=file.readings.with_columns(pl.col("line") - HEADING_LINES),
        skipped=[skipped._replace(line=skipped.line - HEADING_LINES) for skipped in file.skipped],
        warnings=[*file.warnings, f"It has no heading: that of {Stream.origin_words(file.origin)} was used."],
    )
