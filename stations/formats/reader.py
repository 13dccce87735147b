"""Reading a plain table or a TOA5 file."""

import gzip
from pathlib import Path

import polars as pl

from stations.formats.cells import as_typed
from stations.formats.types import READINGS_SCHEMA, Column, LoggerFile, ReadOptions, UnreadableError


def read_path(path: Path, options: ReadOptions = ReadOptions()) -> LoggerFile:
    try:
        return read_file(path.read_bytes(), options, path.name)
    except OSError as error:
        raise UnreadableError(f"{path} cannot be read: {error.strerror}.") from None


def read_file(data: bytes, options: ReadOptions = ReadOptions(), name: str = "") -> LoggerFile:
    data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    toa5 = data.startswith(b'"TOA5"')
    try:
        table = pl.read_csv(
            data, infer_schema=False, skip_rows=int(toa5), skip_rows_after_header=2 * toa5, comment_prefix="#"
        )
        stamps = table.to_series(0)
        times = stamps.str.to_datetime(time_unit="ms", time_zone="UTC")
    except pl.exceptions.PolarsError:
        raise UnreadableError("The file has no table of times and numbers.") from None
    if options.utc_offset:
        hours, minutes = options.utc_offset[1:].split(":")
        sign = "-" if options.utc_offset[0] == "+" else ""
        times = times.dt.offset_by(f"{sign}{int(hours)}h{int(minutes)}m")
    elif not stamps.str.ends_with("Z").all():
        raise UnreadableError("The file does not state its clock's zone: give --utc-offset.", "utc_offset")
    table = table.drop(stamps.name, "RECORD", strict=False).with_columns(time=times)
    table = table.with_row_index("line", 5 if toa5 else 2).rename({"raw": "value"}, strict=False)
    if "sensor" not in table.columns:
        table = table.unpivot(index=["time", "line"], variable_name="sensor")
    found = {sensor: as_typed(sensor) for sensor in table["sensor"].unique(maintain_order=True)}
    chosen = options.columns or tuple(found.values())
    readings = (
        table.with_columns(pl.col("sensor").replace(found), source_faulty=None)
        .select(READINGS_SCHEMA.names())
        .cast(READINGS_SCHEMA, strict=False)
        .filter(pl.col("value").is_finite(), pl.col("sensor").is_in(chosen))
    )
    if readings.is_empty():
        raise UnreadableError("The file has no readings.")
    columns = [Column(sensor, "C" * (sensor in chosen), sensor in chosen) for sensor in found.values()]
    return LoggerFile("Campbell TOA5" if toa5 else "Table", readings, columns, f"UTC{options.utc_offset}")
