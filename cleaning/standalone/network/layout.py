"""Laying out one station of a network."""

from collections.abc import Callable

import numpy as np

from cleaning.pipeline.layout import Layout, lay_record
from cleaning.standalone.inputs import stray_date
from cleaning.standalone.outcome import counted
from stations.formats.table import quoted
from stations.grid import DEFAULT_STEP
from stations.network.assignment import NetworkStation
from stations.network.loggers import NetworkSensor
from stations.network.overlap import Readings
from stations.schedule import finest_grid, most_cells, schedule_of


def lay_station(station: NetworkStation, warn: Callable[[str], None]) -> Layout:
    readings = [_one_a_time(sensor, warn) for sensor in station.sensors]
    schedules = [schedule_of(own.seconds, DEFAULT_STEP) for own in readings]
    step, phase = finest_grid(schedules)
    first, last = min(own.seconds[0] for own in readings), max(own.seconds[-1] for own in readings)
    _refuse_stray_dates(station, (last - first) // step * len(readings))
    return lay_record(schedules, [own.values for own in readings], step, phase)


def _one_a_time(sensor: NetworkSensor, warn: Callable[[str], None]) -> Readings:
    readings = sensor.readings
    is_first = np.append(True, np.diff(readings.seconds) > 0)
    if is_first.all():
        return readings
    kept = readings.take(is_first)
    if len(lines := readings.lines[readings.values != kept.values[is_first.cumsum() - 1]]):
        files = " and ".join(download.file_name for download in sensor.downloads)
        warn(
            f"{files}: Line {lines.min()} gives {quoted(sensor.downloads[0].column)} a second value for one"
            f" time. The table has the first, and leaves out {counted(len(lines), 'such reading')}."
        )
    return kept


def _refuse_stray_dates(station: NetworkStation, cells: int) -> None:
    downloads = [download for sensor in station.sensors for download in sensor.downloads]
    if cells > most_cells(sum(len(download.readings.seconds) for download in downloads)):
        middle = np.median(np.concatenate([download.readings.seconds for download in downloads]))
        ends = ((download, end) for download in downloads for end in (0, -1))
        stray, end = max(ends, key=lambda pair: abs(pair[0].readings.seconds[pair[1]] - middle))
        raise stray_date(stray.readings.lines[end], stray.readings.seconds[end], cells).about(stray.file_name)
