"""NetCDF-4 following CF: a timeSeries for each sensor, on one time axis that holds the stamps of them all."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import netCDF4
import numpy as np
import polars as pl

from cleaning.models import Block
from cleaning.results.reading import published_by_month
from portal.exports import cf
from portal.exports.columns import Column
from portal.exports.intervals import lengths
from portal.exports.local_time import utc_offsets
from portal.exports.merging import by_month
from portal.exports.metadata import Metadata
from portal.exports.netcdf_shape import NO_CODE, data_columns, define, has_bounds
from portal.exports.periods import edges
from portal.exports.selection import Selection
from portal.exports.tables import native, tables

# The HDF5 library is not safe for threads, even on different files.
HDF5_LOCK = threading.Lock()
READ_BYTES = 1024**2


def stream(metadata: Metadata) -> Iterator[bytes]:
    """HDF5 goes back to rewrite its start, so the file is finished on disk before any is sent."""
    with TemporaryDirectory(prefix="lookout-") as folder:
        path = Path(folder) / "series.nc"
        write(path, metadata)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(READ_BYTES), b"")


def write(path: Path, metadata: Metadata) -> None:
    selections = metadata.selections
    is_sparse = len(selections) > 1 or has_own_rows(metadata.selection)
    is_bounded = has_bounds(*selections)
    # Here local time is an offset, so its text is not made.
    streams = (
        (bounded_tables if is_bounded else tables)(replace(one, local_time=False)) for one in selections
    )
    known: dict[str, int] = {}
    with HDF5_LOCK:
        dataset = netCDF4.Dataset(path, "w")
    try:
        with HDF5_LOCK:
            define(dataset, metadata, is_sparse)
        for month in by_month(streams):
            numbered = {position: with_numbered_corrections(rows, known) for position, rows in month.items()}
            with HDF5_LOCK:
                append(dataset, numbered, selections)
        if known:
            with HDF5_LOCK:
                dataset["correction"].setncatts(cf.correction_attributes(list(known)))
    finally:
        with HDF5_LOCK:
            dataset.close()


def with_numbered_corrections(table: pl.DataFrame, known: dict[str, int]) -> pl.DataFrame:
    """Adds to `known` the texts that it has not met."""
    for text in table["correction"].drop_nulls().unique(maintain_order=True):
        known.setdefault(text, len(known) + 1)
    numbers = pl.col("correction").replace_strict(known, default=NO_CODE, return_dtype=pl.Int32)
    return table.with_columns(numbers.fill_null(NO_CODE))


def has_own_rows(selection: Selection) -> bool:
    """Whether a sensor may have no row at a time when another has one."""
    if len(selection.sensors) < 2:
        return False
    off_grid = Block.objects.filter(sensor__in=selection.sensors, rows__isnull=False)
    return bool(selection.lag) or off_grid.exists()


def bounded_tables(selection: Selection) -> Iterator[pl.DataFrame]:
    """With each row's `since` and `until`."""
    seconds = pl.col("time").dt.epoch("s")
    if selection.is_native:
        for span in published_by_month(selection.sensors, *selection.bounds):
            rows = [own.rows for own in span.by_sensor()]
            covered = np.concatenate([lengths(*own) for own in zip(span.sensors, rows, strict=True)])
            order = np.concatenate([own.seconds for own in rows]).argsort(kind="stable")
            yield native(span, selection.values).with_columns(since=seconds - covered[order], until=seconds)
    else:
        for table in tables(selection):
            times = table["time"].dt.epoch("s").to_numpy()
            bounds = edges(times[0], times[-1], selection.resolution, selection.station.zone)
            yield table.with_columns(
                since=seconds, until=bounds[np.searchsorted(bounds, times, side="right")]
            )


def append(dataset: netCDF4.Dataset, month: dict[int, pl.DataFrame], selections: Sequence[Selection]) -> None:
    stamps = {position: milliseconds(table) for position, table in month.items()}
    times, firsts = np.unique(np.concatenate(list(stamps.values())), return_index=True)
    written = len(dataset.dimensions["time"])
    rows = slice(written, written + len(times))
    dataset["time"][rows] = times / 1000
    if "time_bounds" in dataset.variables:
        bounds = np.concatenate([table.select("since", "until").to_numpy() for table in month.values()])
        dataset["time_bounds"][rows] = bounds[firsts]
    for position, table in month.items():
        selection, before = selections[position], sum(len(one.sensors) for one in selections[:position])
        series = slice(before, before + len(selection.sensors))
        for column, cells in laid_out(table, selection, times.searchsorted(stamps[position]), len(times)):
            dataset[cf.variable_name(column)][series, rows] = cells


def milliseconds(table: pl.DataFrame) -> np.ndarray:
    """A time axis has no repeats, so readings of one sensor within a second are set a millisecond apart."""
    turn = pl.int_range(pl.len()).over("time", "sensor")
    has_repeats = table.select("time", "sensor").is_duplicated().any()
    return table.select(pl.col("time").dt.epoch("ms") + (turn if has_repeats else 0)).to_series().to_numpy()


def laid_out(
    table: pl.DataFrame, selection: Selection, places: np.ndarray, length: int
) -> Iterator[tuple[Column, np.ndarray]]:
    """Each column as an array by sensor and time."""
    positions = {sensor.code: position for position, sensor in enumerate(selection.sensors)}
    sensors = table["sensor"].replace_strict(positions).to_numpy()
    if selection.local_time:
        offsets = utc_offsets(table["time"].dt.epoch("s").to_numpy(), selection.station.zone)
        table = table.with_columns(utc_offset=offsets.astype(float))
    for column in data_columns(selection):
        values = numbers(table[column.name], column)
        cells = np.full((len(positions), length), np.nan if values.dtype.kind == "f" else 0, values.dtype)
        cells[sensors, places] = values
        yield column, cells


def numbers(cells: pl.Series, column: Column) -> np.ndarray:
    if cells.dtype.is_numeric():
        return cells.to_numpy()
    by_word = {code.word: code.number for code in column.codes}
    return cells.replace_strict(by_word, default=NO_CODE, return_dtype=pl.Int8).to_numpy()
