"""Giving each column of each file to its station."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

import polars as pl

from stations.formats import LoggerFile, UnreadableError
from stations.formats.channels import listing
from stations.formats.coordinates import Coordinates
from stations.formats.sensor_list import SensorList, SensorRow
from stations.formats.table import quoted
from stations.network.file_names import distinct_names, spellings
from stations.network.loggers import Download, NetworkSensor, Warn, sensors_among
from stations.network.overlap import Readings

ABSENT_SHOWN = 8


class NetworkFile(NamedTuple):
    path: PurePath
    content: LoggerFile


class NetworkStation(NamedTuple):
    name: str
    coordinates: Coordinates
    sensors: list[NetworkSensor]


def stations_in(files: Sequence[NetworkFile], listed: SensorList | None, warn: Warn) -> list[NetworkStation]:
    """Those with readings, in the list's order. With no list, a file is a station unless it names several."""
    downloads = list(listed_downloads(files, listed, warn) if listed else own_downloads(files))
    by_station: dict[str, list[Download]] = {name: [] for name in (listed.coordinates if listed else ())}
    for download in downloads:
        by_station.setdefault(download.row.station, []).append(download)
    return [
        NetworkStation(
            name,
            listed.coordinates[name] if listed else Coordinates(),
            sorted(sensors_among(own, warn), key=lambda sensor: sensor.downloads[0].row.line),
        )
        for name, own in by_station.items()
        if own
    ]


def own_downloads(files: Sequence[NetworkFile]) -> Iterator[Download]:
    paths = [file.path for file in files]
    names = zip(distinct_names(paths, bare=False), distinct_names(paths, bare=True), strict=True)
    for position, (name, station) in enumerate(names):
        content = files[position].content
        described = {column.name: column for column in content.columns}
        for column, readings in columns_of(content).items():
            row = SensorRow(0, name, described[column].station or station, None)
            yield Download(position, name, column, row, True, readings, is_air=described[column].is_air)


def listed_downloads(files: Sequence[NetworkFile], listed: SensorList, warn: Warn) -> list[Download]:
    downloads, unlisted, present = [], [], set[SensorRow]()
    for position, name in enumerate(distinct_names([file.path for file in files], bare=False)):
        path, content = files[position]
        columns = columns_of(content)
        rows = listed.rows_of_columns(column.name for column in content.columns)
        present |= set(rows.values())
        of_file = listed.row_of_file(spellings(path))
        if of_file in rows.values():  # the file is named after one of its columns
            of_file = None
        elif of_file and len(columns) == 1:  # its name says more than a column's, which other files may have
            rows = {}
        elif of_file:
            of_file = of_file._replace(height=None)  # one height cannot be that of several sensors
        by_heading = {column.name: column.is_air for column in content.columns}
        for column, readings in columns.items():
            if row := rows.get(column, of_file):
                is_air = by_heading[column] if row.is_air is None else row.is_air
                downloads.append(
                    Download(
                        position, name, column, row, column not in rows, readings, content.origin, is_air
                    )
                )
        if left := [column for column in columns if column not in rows and not of_file]:
            unlisted.append(f"{listing(left)} in {name}")
    if not downloads:
        raise UnreadableError(
            f"{listed.name}: No sensor that it lists has readings. Line {listed.rows[0].line} lists"
            f" {quoted(listed.rows[0].sensor)}, which must be a column's name or a file's."
            + (f" The data has {unlisted[0]}." if unlisted else "")
        )
    if unlisted:
        warn(f"{listed.name}: Not listed, and so left out: {first_few(unlisted)}.")
    lines = {row.line for row in present} | {download.row.line for download in downloads}
    if absent := [f"{quoted(row.sensor)} (line {row.line})" for row in listed.rows if row.line not in lines]:
        warn(f"{listed.name}: Listed, but neither a column of numbers nor a file: {first_few(absent)}.")
    return downloads


def first_few(items: list[str]) -> str:
    more = f"; and {len(items) - ABSENT_SHOWN:,} more" if len(items) > ABSENT_SHOWN else ""
    return "; ".join(items[:ABSENT_SHOWN]) + more


def columns_of(file: LoggerFile) -> dict[str, Readings]:
    """In the file's order, with times to the nearest second."""
    table = file.readings.select("sensor", (pl.col("time").dt.epoch("ms") + 500) // 1000, "value", "line")
    columns = {}
    for (name,), rows in table.partition_by("sensor", as_dict=True, include_key=False).items():
        readings = Readings(*(column.to_numpy() for column in rows))
        is_sorted = rows["time"].is_sorted()
        columns[name] = readings if is_sorted else readings.take(readings.seconds.argsort(kind="stable"))
    return {column.name: columns[column.name] for column in file.columns if column.name in columns}
