"""Following the step of each sensor, and keeping the station's at the finest that matters."""

import numpy as np
import polars as pl

from stations import grid, rows
from stations.clock import EARLIEST, LATEST, to_seconds
from stations.models import Sensor, Station, Upload
from stations.report import ImportReport
from stations.schedule import (
    SHORTEST_RUN,
    Schedule,
    Seconds,
    finest_grid,
    most_cells,
    schedule_beside,
    schedule_of,
)

READINGS_TO_FIX_STEP = 500
LATEST_READINGS = 100  # which show a sensor's present step
# A new step has the station trained and cleaned again: not for a short trial, nor for a slight difference.
READINGS_TO_REFINE = 100
WORTH_REFINING = 0.8
EVER = (to_seconds(EARLIEST) * 1000, to_seconds(LATEST) * 1000)


def follow_step(upload: Upload, readings: pl.DataFrame, report: ImportReport) -> None:
    station, before = upload.station, upload.station.step
    arrived = _stamps_by_sensor(readings.with_columns(pl.col("sensor").replace(upload.columns)))
    if not station.step_is_fixed:
        upload.shaped_step = True
        if readings["time"].n_unique() >= READINGS_TO_FIX_STEP:
            _set_step(station, arrived, is_fixed=True)
        else:
            derive_step(station, all_times(station))
        before = station.step
    for sensor in station.sensors.all():
        if sensor.code in arrived or sensor.step is None:
            follow_sensor(station, sensor, arrived.get(sensor.code))
    if station.step != before:
        upload.shaped_step = True
        report.warnings.append(
            f"The station is now cleaned every {station.step // 60} minutes, and no longer every"
            f" {before // 60}. Each sensor keeps its own step."
        )


def follow_sensor(station: Station, sensor: Sensor, arrived: Seconds | None = None) -> None:
    """Its whole record is read only when its latest readings, or those that arrived, are finer than known."""
    latest = rows.in_use(sensor).order_by("-time").values_list("time", flat=True)
    seconds = np.unique(np.array(latest[:LATEST_READINGS], np.int64) // 1000)
    sensor.step = sensor.phase = None
    if len(seconds):
        sensor.step = int(schedule_beside(seconds, station.step).steps[-1])
        sensor.phase = grid.phase_of(seconds[-SHORTEST_RUN:], sensor.step)
        seen = [sensor.step]
        if arrived is not None and len(arrived) > SHORTEST_RUN:
            seen.append(schedule_of(arrived, sensor.step).finest_step)
        if len(seconds) >= READINGS_TO_REFINE and min(seen) < (sensor.finest_step or np.inf):
            # Nothing is finer than the station's step, or the whole record must say how much is.
            known = min(seen) > WORTH_REFINING * station.step and arrived is not None
            sensor.finest_step = min(seen) if known else _refine(station, sensor)
    sensor.save(update_fields=["step", "phase", "finest_step"])


def _refine(station: Station, sensor: Sensor) -> int:
    """Returns the sensor's finest step. Only a new one refines, so a step that a person chose stands."""
    schedule = schedule_of(np.unique(rows.stored(sensor, *EVER)["time"] // 1000), station.step)
    step = schedule.finest_step
    if step != sensor.finest_step and step <= WORTH_REFINING * station.step and _fits(station, schedule):
        station.step, station.phase = step, schedule.phase_at(step)
        station.save(update_fields=["step", "phase"])
    return step


def _fits(station: Station, schedule: Schedule) -> bool:
    sensors = list(station.sensors.all())
    first, last = rows.extent(sensors) or (0, 0)
    return (last - first) // 1000 // schedule.finest_step * len(sensors) <= most_cells(len(schedule.readings))


def follow_withdrawal(upload: Upload) -> None:
    station = upload.station
    if upload.shaped_step:
        derive_step(station, all_times(station))
        station.sensors.update(finest_step=None)
    for sensor in station.sensors.all():
        follow_sensor(station, sensor)


def derive_step(station: Station, readings: pl.DataFrame) -> None:
    _set_step(station, _stamps_by_sensor(readings), readings["time"].n_unique() >= READINGS_TO_FIX_STEP)


def _set_step(station: Station, stamps: dict[str, Seconds], is_fixed: bool) -> None:
    schedules = [schedule_of(seconds, station.step) for seconds in stamps.values()]
    station.step, station.phase = finest_grid(schedules)
    station.step_is_fixed = is_fixed
    station.save(update_fields=["step", "phase", "step_is_fixed"])


def _stamps_by_sensor(readings: pl.DataFrame) -> dict[str, Seconds]:
    """Sorted first, which is quick for rows in order: this runs while other writers wait."""
    table = readings.select("sensor", pl.col("time").dt.epoch("s"))
    by_sensor = table.partition_by("sensor", as_dict=True, include_key=False)
    ordered = {code: own["time"].sort().to_numpy() for (code,), own in by_sensor.items()}
    return {code: own[np.append(True, own[1:] != own[:-1])] for code, own in ordered.items()}


def all_times(station: Station) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame({"time": rows.stored(sensor, *EVER)["time"]}).select(
            pl.col("time").cast(pl.Datetime("ms", "UTC")), sensor=pl.lit(sensor.code)
        )
        for sensor in station.sensors.all()
    )
