"""The wide layout: a row for each time and a column for each sensor. Nothing is moved or interpolated."""

from collections.abc import Iterator, Sequence

import polars as pl

from portal.exports.merging import by_month
from portal.exports.selection import Selection
from portal.exports.tables import tables
from portal.exports.wide_columns import Cell, key_columns, schema_of


def wide_tables(selections: Sequence[Selection], cells: list[Cell]) -> Iterator[pl.DataFrame]:
    keys, schema = [column.name for column in key_columns(selections)], schema_of(selections, cells)
    streams = (tables(one) if "time" in keys else map(timed_by_date, tables(one)) for one in selections)
    for month in by_month(streams):
        refuse_unmarked(month, cells)
        yield widen(month, keys, cells, schema)


def refuse_unmarked(month: dict[int, pl.DataFrame], cells: list[Cell]) -> None:
    """Columns are fixed before rows are read. A cut download is better than an unmarked correction."""
    marked = {(cell.position, cell.sensor) for cell in cells if cell.source == "correction"}
    for position, table in month.items():
        if any((position, code) not in marked for code in table.drop_nulls("correction")["sensor"].unique()):
            raise RuntimeError("A correction was published during the download: fetch it again.")


def timed_by_date(table: pl.DataFrame) -> pl.DataFrame:
    """So that a date is the same time in every zone."""
    date = (pl.col("period") + "-01").str.head(len("2024-06-03")).str.to_date("%Y-%m-%d")
    return table.with_columns(time=date.cast(table.schema["time"]))


def widen(
    month: dict[int, pl.DataFrame], keys: list[str], cells: list[Cell], schema: pl.Schema
) -> pl.DataFrame:
    # Readings of one sensor within a second share a time, and each keeps a row.
    order = ["time", "turn"]
    turns = {
        at: t.with_columns(turn=pl.int_range(pl.len()).over("time", "sensor")) for at, t in month.items()
    }
    index = pl.concat(table.select(*dict.fromkeys(order + keys)) for table in turns.values())
    index = index.unique(order).sort(order)
    laid = {
        (at, sensor): index.select(order)
        .join(rows, order, how="left", maintain_order="left")
        .select(cell.source for cell in cells if (cell.position, cell.sensor) == (at, sensor))
        for at, table in turns.items()
        for (sensor,), rows in table.partition_by("sensor", as_dict=True).items()
    }
    columns = index.select(keys).to_dict()
    for cell in cells:
        rows, name = laid.get((cell.position, cell.sensor)), cell.column.name
        nothing = pl.Series(dtype=schema[name]).extend_constant(None, index.height)
        columns[name] = nothing if rows is None else rows[cell.source]
    return pl.DataFrame(columns)
