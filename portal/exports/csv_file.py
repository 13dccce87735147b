"""CSV, with its notes first on lines that start with #."""

from collections.abc import Iterator

from cleaning.pipeline.table import csv_rows, note_lines
from portal.exports.columns import empty_table
from portal.exports.metadata import Metadata
from portal.exports.tables import tables


def heading(metadata: Metadata) -> bytes:
    """The notes and the columns' names."""
    return note_lines(metadata.notes()).encode() + csv_rows(empty_table(metadata.selection), header=True)


def stream(metadata: Metadata) -> Iterator[bytes]:
    yield heading(metadata)
    for table in tables(metadata.selection):
        yield csv_rows(table, header=False)
