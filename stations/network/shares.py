"""Each station's share of a file that holds several stations."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import polars as pl

from stations.formats import LoggerFile


def only_columns(file: LoggerFile, names: Collection[str]) -> LoggerFile:
    return _with(file, file.readings.filter(pl.col("sensor").is_in(list(names))), names)


def shares_of(file: LoggerFile, columns: Mapping[str, Collection[str]]) -> Iterator[tuple[str, LoggerFile]]:
    """As `only_columns` for each station in `columns`, in one pass over the readings."""
    by_column = file.readings.partition_by("sensor", as_dict=True)
    for station, names in columns.items():
        readings = pl.concat(by_column[(name,)] for name in names).sort("line", maintain_order=True)
        yield station, _with(file, readings, names)


def _with(file: LoggerFile, readings: pl.DataFrame, names: Collection[str]) -> LoggerFile:
    columns = [column._replace(chosen=column.name in names) for column in file.columns]
    return replace(file, readings=readings, columns=columns)
