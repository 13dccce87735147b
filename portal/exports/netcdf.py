"""NetCDF-4 following CF: a timeSeries for each sensor, on one time axis that holds the stamps of them all."""

import threading
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import netCDF4
import numpy as np
import polars as pl

from cleaning.models import Block
from cleaning.results.reading import published_by_month
from portal.exports import cf
from portal.exports.columns import COUNT, Column, columns_of
from portal.exports.intervals import lengths, usual_length
from portal.exports.metadata import Metadata
from portal.exports.periods import edges
from portal.exports.selection import Selection
from portal.exports.tables import native, tables

# The HDF5 library is not safe for threads, even on different files.
HDF5_LOCK = threading.Lock()
CHUNK_STEPS = 4096
# The default cache, which is for each variable, would keep most of a long download in memory.
STORAGE: dict[str, Any] = {"compression": "zlib", "complevel": 1, "shuffle": False, "chunk_cache": 512 * 1024}
READ_BYTES = 1024**2
NO_CODE = 0


def stream(metadata: Metadata) -> Iterator[bytes]:
    """HDF5 goes back to rewrite its start, so the file is finished on disk before any is sent."""
    with TemporaryDirectory(prefix="lookout-") as folder:
        path = Path(folder) / "series.nc"
        write(path, metadata)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(READ_BYTES), b"")


def write(path: Path, metadata: Metadata) -> None:
    selection = metadata.selection
    is_sparse = has_own_rows(selection)
    with HDF5_LOCK:
        dataset = netCDF4.Dataset(path, "w")
    try:
        with HDF5_LOCK:
            define(dataset, metadata, is_sparse)
        for table in bounded_tables(selection):
            with HDF5_LOCK:
                append(dataset, table, selection)
    finally:
        with HDF5_LOCK:
            dataset.close()


def has_own_rows(selection: Selection) -> bool:
    """Whether a sensor may have no row at a time when another has one."""
    if len(selection.sensors) < 2:
        return False
    off_grid = Block.objects.filter(sensor__in=selection.sensors, rows__isnull=False)
    return bool(selection.lag) or off_grid.exists()


def has_bounds(selection: Selection) -> bool:
    return not selection.is_native or cf.cell_method(selection) not in ("", "point")


def bounded_tables(selection: Selection) -> Iterator[pl.DataFrame]:
    """With each row's `since` and `until`, where the file has bounds."""
    seconds = pl.col("time").dt.epoch("s")
    if not has_bounds(selection):
        yield from tables(selection)
    elif selection.is_native:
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


def data_columns(selection: Selection) -> list[Column]:
    return [column for column in columns_of(selection) if column.unit or column.codes]


def define(dataset: netCDF4.Dataset, metadata: Metadata, is_sparse: bool) -> None:
    selection = metadata.selection
    dataset.setncatts(cf.global_attributes(metadata))
    dataset.createDimension("timeseries", len(selection.sensors))
    dataset.createDimension("time", None)
    define_time(dataset, selection)
    places = define_places(dataset, selection)
    define_schedules(dataset, selection)
    for column in data_columns(selection):
        kind, fill = (
            ("i1", NO_CODE) if column.codes else ("i4", 0) if column.unit == COUNT else ("f8", np.nan)
        )
        variable = dataset.createVariable(
            cf.variable_name(column),
            kind,
            ("timeseries", "time"),
            chunksizes=(1, CHUNK_STEPS),
            fill_value=fill if column.may_be_empty or is_sparse else False,
            **STORAGE,
        )
        variable.setncatts(cf.attributes(column, selection) | {"coordinates": " ".join(["time", *places])})


def define_time(dataset: netCDF4.Dataset, selection: Selection) -> None:
    time = dataset.createVariable("time", "f8", ("time",), chunksizes=(CHUNK_STEPS,), **STORAGE)
    time.setncatts(cf.TIME | {"long_name": columns_of(selection)[0].meaning})
    if has_bounds(selection):
        time.bounds = "time_bounds"
        dataset.createDimension("ends", 2)
        dataset.createVariable("time_bounds", "f8", ("time", "ends"), chunksizes=(CHUNK_STEPS, 2), **STORAGE)


def define_places(dataset: netCDF4.Dataset, selection: Selection) -> list[str]:
    """Which sensor each series is, and where. What is not known is left as missing."""
    station, sensors = selection.station, selection.sensors
    names = dataset.createVariable("sensor", str, ("timeseries",))
    names.setncatts(cf.SENSOR)
    names[:] = np.array([sensor.code for sensor in sensors], object)
    places = {
        "latitude": [station.latitude] * len(sensors),
        "longitude": [station.longitude] * len(sensors),
        "elevation": [station.elevation] * len(sensors),
        "height": [sensor.height for sensor in sensors],
    }
    for name, values in places.items():
        variable = dataset.createVariable(name, "f8", ("timeseries",), fill_value=np.nan)
        variable.setncatts(cf.PLACES[name])
        variable[:] = np.array(values, float)
    return ["sensor", *places]


def define_schedules(dataset: netCDF4.Dataset, selection: Selection) -> None:
    sensors = selection.sensors
    statistic = dataset.createVariable("statistic", str, ("timeseries",))
    statistic.setncatts(cf.SCHEDULE["statistic"])
    statistic[:] = np.array([sensor.statistic for sensor in sensors], object)
    seconds = {"step": [sensor.step or 0 for sensor in sensors], "interval": list(map(usual_length, sensors))}
    for name, values in seconds.items():
        variable = dataset.createVariable(name, "i4", ("timeseries",), fill_value=0)
        variable.setncatts(cf.SCHEDULE[name])
        variable[:] = np.array(values, np.int32)


def append(dataset: netCDF4.Dataset, table: pl.DataFrame, selection: Selection) -> None:
    # A time axis has no repeats, so readings of one sensor within a second are set a millisecond apart.
    stamps = pl.col("time").dt.epoch("ms")
    if table.height > 1 and selection.is_native and table.select("time", "sensor").is_duplicated().any():
        stamps += pl.int_range(pl.len()).over("time", "sensor")
    times, firsts, places = np.unique(
        table.select(stamps).to_series().to_numpy(), return_index=True, return_inverse=True
    )
    positions = {sensor.code: position for position, sensor in enumerate(selection.sensors)}
    sensors = table["sensor"].replace_strict(positions).to_numpy()
    written = len(dataset.dimensions["time"])
    rows = slice(written, written + len(times))
    dataset["time"][rows] = times / 1000
    if has_bounds(selection):
        dataset["time_bounds"][rows] = table.select("since", "until").to_numpy()[firsts]
    for column in data_columns(selection):
        values = numbers(table[column.name], column)
        cells = np.full((len(positions), len(times)), np.nan if values.dtype.kind == "f" else 0, values.dtype)
        cells[sensors, places] = values
        dataset[cf.variable_name(column)][:, rows] = cells


def numbers(cells: pl.Series, column: Column) -> np.ndarray:
    if cells.dtype.is_numeric():
        return cells.to_numpy()
    by_word = {code.word: code.number for code in column.codes}
    return cells.replace_strict(by_word, default=NO_CODE, return_dtype=pl.Int8).to_numpy()
