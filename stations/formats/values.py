"""A channel's numbers, from the table's cells to rows of readings in °C."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from stations.formats.channels import Channel
from stations.formats.numbers import NO_VALUE, is_sentinel, parse_numbers
from stations.formats.table import Field, Table, quoted
from stations.formats.types import READINGS_SCHEMA, Skipped
from stations.formats.vocabulary import stated_unit

# Without this, 265.35 K would be -7.7999999999999545 °C.
CONVERTED_DECIMALS = 6
READINGS_AT_ONCE = 50_000
UNIT = pl.Enum(["C", "F", "K"])


@dataclass(eq=False)
class ChannelValues:
    channel: Channel
    rows: pl.DataFrame  # `value`, null if none; the row's own `unit`; `faulty`; in a long table, its `row`
    stated: str = ""  # the unit that the file gives, if any
    units: pl.Series = field(default_factory=lambda: pl.Series(["C"]))  # of each row, or one for all
    is_scaled: bool = False  # or is known to need no scale

    @property
    def unit(self) -> str:
        return self.units[0]

    @property
    def values(self) -> pl.Series:
        return self.rows["value"]

    def celsius(self) -> pl.Series:
        return to_celsius(self.values, self.units)

    def measured(self) -> pl.Series:
        return self.values.filter(~is_sentinel(self.values))


def read_series(table: Table, channels: list[Channel]) -> list[ChannelValues]:
    """Reports the cells that are no numbers."""
    columns = {channel.field: channel for channel in channels}
    names = {(channel.field, channel.key): channel.name for channel in channels}
    pieces: dict = {column: [] for column in columns}
    for batch in table.batches():
        cells = batch.select(number_text(column).alias(str(column.index)) for column in columns)
        values = cells.select(pl.all().cast(pl.Float64, strict=False))
        blanks, finite = cells.select((pl.all() == "").sum()), values.select(pl.all().is_finite().sum())
        is_plain = (count == batch.height for count in (blanks + finite).row(0))  # as most columns are
        for (column, channel), texts, numbers, plain in zip(
            columns.items(), cells, values, is_plain, strict=True
        ):
            numbers, garbled = (numbers, []) if plain else parsed(table, batch, texts)
            rows = with_verdicts(table, batch, channel, numbers.alias("value"))
            if (units := row_units(batch, channel, None if plain else texts, numbers)) is not None:
                rows = rows.with_columns(unit=units)
            pieces[column].append(rows)
            table.skipped += [
                Skipped(line, f"{quoted(cell)} in {quoted(names[column, key])} is not a number")
                for line, key, cell in garbled
                if (column, key) in names
            ]
    whole = {column: pl.concat(pieces.pop(column), how="diagonal") for column in columns}
    if not table.keys:
        return [ChannelValues(channel, whole[channel.field]) for channel in channels]
    positions = dict(rows_by_key(table.rows["key"]))
    series = []
    for channel in channels:
        at = positions.get(channel.key or "", pl.Series("row", dtype=pl.UInt32))
        series.append(ChannelValues(channel, whole[channel.field][at].with_columns(at)))
    return series


def rows_by_key(keys: pl.Series) -> Iterator[tuple[str, pl.Series]]:
    codes = keys.to_physical().to_numpy()
    order = np.argsort(codes, kind="stable").astype(np.uint32)
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        yield keys[int(rows[0])], pl.Series("row", rows)


def number_text(column: Field) -> pl.Expr:
    return column.cells.str.extract(column.packed).fill_null(column.cells) if column.packed else column.cells


def parsed(table: Table, batch: pl.DataFrame, cells: pl.Series) -> tuple[pl.Series, list[tuple]]:
    """The numbers, and the line, key and text of each garbled cell."""
    values = parse_numbers(cells)
    at = values.is_null().arg_true()
    at = at.filter(~cells.gather(at).str.contains(NO_VALUE))
    keys = batch["key"].gather(at) if table.keys else [None] * len(at)
    return values, list(zip(batch["line"].gather(at), keys, cells.gather(at), strict=True))


def with_verdicts(table: Table, batch: pl.DataFrame, channel: Channel, values: pl.Series) -> pl.DataFrame:
    """What the source says of each value: that it is a gap, was filled in, or is faulty."""
    column = channel.field
    rows = values.to_frame()
    if table.missing is not None:
        rows = rows.select(pl.when(pl.col("value") != table.missing).then("value"))
    if column.measured is not None:
        rows = rows.select(pl.when(batch.select(column.measured).to_series()).then("value"))
    if column.faulty is not None:
        rows = rows.with_columns(faulty=batch.select(column.faulty).to_series())
    return rows


def row_units(
    batch: pl.DataFrame, channel: Channel, cells: pl.Series | None, values: pl.Series
) -> pl.Series | None:
    """From cells such as `12.5 °C`, or from a column of units."""
    if (
        cells is not None
        and values.count()
        and not cells[values.is_not_null().arg_max() or 0][-1].isdecimal()
    ):
        texts = cells.str.extract(r"[\d.,]\s*(\D*)$")
    elif channel.unit_text is not None:
        texts = batch.select(channel.unit_text).to_series()
    else:
        return None
    known = {text: unit for text in texts.drop_nulls().unique() if (unit := stated_unit([text]))}
    return texts.replace_strict(known, default=None, return_dtype=UNIT) if known else None


def to_celsius(values: pl.Series, units: pl.Series) -> pl.Series:
    if (units == "C").all():
        return values
    unit, value = pl.lit(units[0] if len(units) == 1 else units), pl.lit(values)
    return pl.select(
        pl.when(pl.lit(is_sentinel(values)) | (unit == "C"))
        .then(value)
        .when(unit == "F")
        .then(((value - 32) / 1.8).round(CONVERTED_DECIMALS))
        .otherwise((value - 273.15).round(CONVERTED_DECIMALS))
    ).to_series()


def readings_of(rows: pl.DataFrame, series: list[ChannelValues]) -> pl.DataFrame:
    """READINGS_SCHEMA, in the file's order. `rows` are the table's `time` and `line`.

    It uses `series` up. The readings may be several times the size of the file, so they are
    made a few at a time and never copied.
    """
    names = pl.Series("sensor", [one.channel.name for one in series])
    is_long = "row" in series[0].rows.columns
    step = max(READINGS_AT_ONCE // (len({one.channel.field for one in series})), 1)
    for one in series:
        one.rows = one.rows.with_columns(value=one.celsius())
    pieces = []
    for start, numbers in (long_numbers if is_long else wide_numbers)(series, rows.height, step):
        found = numbers.drop_nulls("value")
        stamps = rows.slice(start, step).rechunk()[found["row"]]
        faulty = found.get_column(
            "faulty", default=pl.repeat(None, found.height, dtype=pl.Boolean, eager=True)
        )
        columns = [stamps["time"], names.gather(found["sensor"]), found["value"], stamps["line"], faulty]
        pieces.append(pl.DataFrame(dict(zip(READINGS_SCHEMA, columns, strict=True))).cast(READINGS_SCHEMA))
    readings = pl.concat(pieces, rechunk=False)
    return readings if rows["line"].is_sorted() else readings.sort("line", maintain_order=True)


def wide_numbers(series: list[ChannelValues], height: int, step: int) -> Iterator[tuple[int, pl.DataFrame]]:
    """For each `step` rows, where they start and their `row` from there, `sensor`, `value` and `faulty`."""
    for start in range(0, height, step):
        size = min(step, height - start)
        stacked = pl.concat((one.rows.head(size) for one in series), how="diagonal", rechunk=True)
        for one in series:
            one.rows = one.rows.slice(size)
        row, sensor = np.divmod(np.arange(size * len(series), dtype=np.uint32), len(series))
        yield start, stacked[sensor * size + row].with_columns(row=row, sensor=sensor)


def long_numbers(series: list[ChannelValues], height: int, step: int) -> Iterator[tuple[int, pl.DataFrame]]:
    """As `wide_numbers`."""
    numbered = (one.rows.with_columns(sensor=pl.lit(index, pl.UInt32)) for index, one in enumerate(series))
    stacked = pl.concat(numbered, how="diagonal", rechunk=True)
    for one in series:
        one.rows = one.rows.clear()
    order = np.argsort(stacked["row"].to_numpy(), kind="stable").astype(np.uint32)
    starts = range(0, height, step)
    cuts = np.searchsorted(stacked["row"].to_numpy()[order], starts[1:])
    for start, chosen in zip(starts, np.split(order, cuts), strict=True):
        yield start, stacked[chosen].with_columns(pl.col("row") - start)
