"""The one table in a file, of one station or several, long or wide."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import NamedTuple

import polars as pl

from portal.exports.columns import Column, columns_of, empty_table
from portal.exports.selection import Selection
from portal.exports.tables import tables
from portal.exports.wide import wide_tables
from portal.exports.wide_columns import cells_of, key_columns, schema_of
from stations.clock import EARLIEST


class Sheet(NamedTuple):
    columns: Sequence[Column]
    empty: pl.DataFrame
    pieces: Iterator[pl.DataFrame]  # read only as they are asked for


def sheet_of(selections: Sequence[Selection], since: datetime = EARLIEST) -> Sheet:
    """Long rows go station by station. `since` skips rows, and leaves the columns as they are."""
    first, later = selections[0], [replace(one, start=max(one.start, since)) for one in selections]
    if not first.is_wide:
        return Sheet(columns_of(first), empty_table(first), chain.from_iterable(map(tables, later)))
    cells = cells_of(selections)
    return Sheet(
        [*key_columns(selections), *(cell.column for cell in cells)],
        pl.DataFrame(schema=schema_of(selections, cells)),
        wide_tables(later, cells),
    )
