"""CSV, with its notes first on lines that start with #."""

import csv
import io
from collections.abc import Iterator

import polars as pl

from cleaning.pipeline.table import TIME_FORMAT, csv_rows, note_lines
from portal.exports.metadata import Metadata
from portal.exports.sheets import Sheet, sheet_of


def heading(metadata: Metadata, sheet: Sheet | None = None) -> bytes:
    """The notes and the columns' names."""
    names, line = (sheet or sheet_of(metadata.selections)).empty.columns, io.StringIO()
    # Outside quotes, a reader that skips the notes would take the rest of the line for one.
    needs_quotes = any(mark in name for name in names for mark in "#;\r")
    csv.writer(
        line, lineterminator="\n", quoting=csv.QUOTE_ALL if needs_quotes else csv.QUOTE_MINIMAL
    ).writerow(names)
    return (note_lines(metadata.notes()) + line.getvalue()).encode()


def lines(table: pl.DataFrame) -> bytes:
    if "sensor" in table:
        return csv_rows(table, header=False)
    has_mark = any(text.str.contains("#").any() for text in table.select(pl.selectors.string()))
    text = table.write_csv(
        include_header=False,
        datetime_format=TIME_FORMAT,
        quote_style="non_numeric" if has_mark else "necessary",
    )
    return text.encode()


def stream(metadata: Metadata) -> Iterator[bytes]:
    sheet = sheet_of(metadata.selections)
    yield heading(metadata, sheet)
    yield from map(lines, sheet.pieces)
