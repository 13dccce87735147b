"""NetCDF-4 following CF: a timeSeries for each sensor, on one time axis."""

import threading
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import netCDF4
import numpy as np
import polars as pl

from portal.exports import cf
from portal.exports.columns import COUNT, Column, columns_of
from portal.exports.metadata import Metadata
from portal.exports.periods import edges
from portal.exports.selection import Selection
from portal.exports.tables import tables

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
    with HDF5_LOCK:
        dataset = netCDF4.Dataset(path, "w")
    try:
        with HDF5_LOCK:
            define(dataset, metadata)
        for table in tables(metadata.selection):
            with HDF5_LOCK:
                append(dataset, table, metadata.selection)
    finally:
        with HDF5_LOCK:
            dataset.close()


def data_columns(selection: Selection) -> list[Column]:
    return [column for column in columns_of(selection) if column.unit or column.codes]


def define(dataset: netCDF4.Dataset, metadata: Metadata) -> None:
    selection = metadata.selection
    dataset.setncatts(cf.global_attributes(metadata))
    dataset.createDimension("timeseries", len(selection.sensors))
    dataset.createDimension("time", None)
    define_time(dataset, selection)
    places = define_places(dataset, selection)
    for column in data_columns(selection):
        kind, fill = (
            ("i1", NO_CODE) if column.codes else ("i4", 0) if column.unit == COUNT else ("f8", np.nan)
        )
        variable = dataset.createVariable(
            cf.variable_name(column),
            kind,
            ("timeseries", "time"),
            chunksizes=(1, CHUNK_STEPS),
            fill_value=fill if column.may_be_empty else False,
            **STORAGE,
        )
        variable.setncatts(cf.attributes(column, selection) | {"coordinates": " ".join(["time", *places])})


def define_time(dataset: netCDF4.Dataset, selection: Selection) -> None:
    time = dataset.createVariable("time", "f8", ("time",), chunksizes=(CHUNK_STEPS,), **STORAGE)
    time.setncatts(cf.TIME | {"long_name": columns_of(selection)[0].meaning})
    if not selection.is_native:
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


def append(dataset: netCDF4.Dataset, table: pl.DataFrame, selection: Selection) -> None:
    width, written = len(selection.sensors), len(dataset.dimensions["time"])
    times = table["time"].dt.epoch("s").to_numpy()[::width]
    rows = slice(written, written + len(times))
    dataset["time"][rows] = times
    if not selection.is_native:
        bounds = edges(times[0], times[-1], selection.resolution, selection.station.zone)
        ends = bounds[np.searchsorted(bounds, times, side="right")]
        dataset["time_bounds"][rows] = np.column_stack([times, ends])
    for column in data_columns(selection):
        dataset[cf.variable_name(column)][:, rows] = numbers(table[column.name], column).reshape(-1, width).T


def numbers(cells: pl.Series, column: Column) -> np.ndarray:
    if cells.dtype.is_numeric():
        return cells.to_numpy()
    by_word = {code.word: code.number for code in column.codes}
    return cells.replace_strict(by_word, default=NO_CODE, return_dtype=pl.Int8).to_numpy()
