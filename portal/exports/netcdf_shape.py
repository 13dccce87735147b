"""A NetCDF file's dimensions, variables and attributes, before any reading is written."""

from collections.abc import Mapping, Sequence
from typing import Any

import netCDF4
import numpy as np

from portal.exports import cf
from portal.exports.columns import COUNT, Column, columns_of
from portal.exports.intervals import usual_length
from portal.exports.metadata import Metadata
from portal.exports.selection import Selection

CHUNK_STEPS = 4096
# The default cache, which is for each variable, would keep most of a long download in memory.
STORAGE: dict[str, Any] = {"compression": "zlib", "complevel": 1, "shuffle": False, "chunk_cache": 512 * 1024}
NO_CODE = 0
UTC_OFFSET = Column(
    "utc_offset", "What to add to time to get the station's clock", "second", may_be_empty=True
)


def has_bounds(*selections: Selection) -> bool:
    """All series share them, which days in different zones cannot."""
    if selections[0].is_native:
        return cf.cell_method(*selections) not in ("", "point")
    return len({selection.station.timezone for selection in selections}) == 1


def data_columns(selection: Selection) -> list[Column]:
    columns = [
        column
        for column in columns_of(selection)
        if column.unit or column.codes or column.name == "correction"
    ]
    return [*columns, UTC_OFFSET] if selection.local_time else columns


def define(dataset: netCDF4.Dataset, metadata: Metadata, is_sparse: bool) -> None:
    selections = metadata.selections
    dataset.setncatts(cf.global_attributes(metadata))
    dataset.createDimension("timeseries", sum(len(selection.sensors) for selection in selections))
    dataset.createDimension("time", None)
    define_time(dataset, selections)
    coordinates = " ".join(["time", *define_names(dataset, selections), *define_places(dataset, selections)])
    define_schedules(dataset, selections)
    for column in data_columns(metadata.selection):
        kind, fill = storage_type(column)
        variable = dataset.createVariable(
            cf.variable_name(column),
            kind,
            ("timeseries", "time"),
            chunksizes=(1, CHUNK_STEPS),
            fill_value=fill if column.may_be_empty or is_sparse else False,
            **STORAGE,
        )
        variable.setncatts(cf.attributes(column, *selections) | {"coordinates": coordinates})


def storage_type(column: Column) -> tuple[str, float]:
    """And the value that stands for none."""
    if column.codes:
        return "i1", NO_CODE
    return ("i4", 0) if column.unit == COUNT or column.name == "correction" else ("f8", np.nan)


def define_time(dataset: netCDF4.Dataset, selections: Sequence[Selection]) -> None:
    time = dataset.createVariable("time", "f8", ("time",), chunksizes=(CHUNK_STEPS,), **STORAGE)
    time.setncatts(cf.TIME | {"long_name": columns_of(selections[0])[0].meaning})
    if has_bounds(*selections):
        time.bounds = "time_bounds"
        dataset.createDimension("ends", 2)
        dataset.createVariable("time_bounds", "f8", ("time", "ends"), chunksizes=(CHUNK_STEPS, 2), **STORAGE)


def define_texts(
    dataset: netCDF4.Dataset, name: str, texts: list[str], attributes: Mapping[str, str]
) -> None:
    variable = dataset.createVariable(name, str, ("timeseries",))
    variable.setncatts(attributes)
    variable[:] = np.array(texts, object)


def define_names(dataset: netCDF4.Dataset, selections: Sequence[Selection]) -> list[str]:
    """Which sensor each series is. Among stations, its code alone does not say."""
    pairs = [(one.station, sensor.code) for one in selections for sensor in one.sensors]
    if not selections[0].named:
        define_texts(dataset, "sensor", [code for _, code in pairs], cf.SENSOR)
        return ["sensor"]
    texts = {
        "series": [f"{station.code}.{code}" for station, code in pairs],
        "station": [station.code for station, _ in pairs],
        "sensor": [code for _, code in pairs],
        "timezone": [station.timezone for station, _ in pairs],
    }
    for name, values in texts.items():
        define_texts(dataset, name, values, cf.NAMED[name])
    return list(texts)


def define_places(dataset: netCDF4.Dataset, selections: Sequence[Selection]) -> list[str]:
    """What is not known is left as missing."""
    pairs = [(one.station, sensor) for one in selections for sensor in one.sensors]
    for name, attributes in cf.PLACES.items():
        variable = dataset.createVariable(name, "f8", ("timeseries",), fill_value=np.nan)
        variable.setncatts(attributes)
        places = [sensor.height if name == "height" else getattr(station, name) for station, sensor in pairs]
        variable[:] = np.array(places, float)
    return list(cf.PLACES)


def define_schedules(dataset: netCDF4.Dataset, selections: Sequence[Selection]) -> None:
    sensors = [sensor for selection in selections for sensor in selection.sensors]
    define_texts(dataset, "statistic", [sensor.statistic for sensor in sensors], cf.SCHEDULE["statistic"])
    seconds = {"step": [sensor.step or 0 for sensor in sensors], "interval": list(map(usual_length, sensors))}
    for name, values in seconds.items():
        variable = dataset.createVariable(name, "i4", ("timeseries",), fill_value=0)
        variable.setncatts(cf.SCHEDULE[name])
        variable[:] = np.array(values, np.int32)
