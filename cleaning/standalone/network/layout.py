"""A station's readings on the one grid that the model takes, and each sensor's own rows beside it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Floats, Mask, Series
from cleaning.standalone.inputs import most_cells, stray_date
from cleaning.standalone.network.schedule import Schedule, Seconds, schedule_of
from cleaning.standalone.outcome import counted
from stations.formats.table import quoted
from stations.grid import DEFAULT_STEP, nearest_slot, phase_of
from stations.network.assignment import NetworkStation
from stations.network.loggers import NetworkSensor
from stations.network.overlap import Readings


class OwnRows(NamedTuple):
    """One sensor's rows in the cleaned table: each reading at its own stamp, and its gaps."""

    seconds: Seconds
    raw: Floats
    slots: NDArray[np.int64]  # the nearest row of the station's series
    is_laid: Mask  # the series holds this very reading, or this gap


class Layout(NamedTuple):
    series: Series
    rows: list[OwnRows]


def lay_station(station: NetworkStation, warn: Callable[[str], None]) -> Layout:
    readings = [_one_a_time(sensor, warn) for sensor in station.sensors]
    schedules = [schedule_of(own.seconds, DEFAULT_STEP) for own in readings]
    finest = min(schedules, key=lambda own: (len(own.readings) < 2, own.finest_step, -len(own.readings)))
    step = finest.finest_step
    first, last = min(own.seconds[0] for own in readings), max(own.seconds[-1] for own in readings)
    _refuse_stray_dates(station, (last - first) // step * len(readings))
    phase = phase_of(finest.readings[finest.steps == step], step)
    first_slot, last_slot = nearest_slot(np.array([first, last]) * 1000, phase, step).tolist()
    series = Series(
        phase + first_slot * step, step, np.full((last_slot - first_slot + 1, len(readings)), np.nan)
    )
    rows = [
        _lay(series, column, own.values, schedule, schedule.gaps(first, last))
        for column, (own, schedule) in enumerate(zip(readings, schedules, strict=True))
    ]
    return Layout(series, rows)


def _lay(series: Series, column: int, values: Floats, schedule: Schedule, gaps: Seconds) -> OwnRows:
    """Fills the series' column. Of several readings in a slot the nearest wins, then the first."""
    seconds = np.concatenate([schedule.readings, gaps])
    slots = nearest_slot(seconds * 1000, series.start, series.step)
    taken = slots[: len(values)]
    winners = np.arange(len(values))
    if not np.diff(taken).all():
        order = np.lexsort([np.abs(schedule.readings - series.start - taken * series.step), taken])
        winners = order[np.diff(taken[order], prepend=-1) > 0]
    series.values[taken[winners], column] = values[winners]
    is_laid = np.isnan(series.values[slots, column])
    is_laid[winners] = True
    order = seconds.argsort(kind="stable")
    raw = np.concatenate([values, np.full(len(gaps), np.nan)])
    return OwnRows(seconds[order], raw[order], slots[order], is_laid[order])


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
