"""Following the step at which a station's readings come."""

import polars as pl

from stations import grid, rows
from stations.clock import EARLIEST, LATEST, to_seconds
from stations.models import Station, Upload
from stations.report import ImportReport

READINGS_TO_FIX_STEP = 500


def follow_step(upload: Upload, readings: pl.DataFrame, report: ImportReport) -> None:
    station = upload.station
    if station.step_is_fixed:
        if (step := grid.usual_step(readings)) and step < station.step:
            report.warnings.append(
                f"These readings are {step // 60} minutes apart, and the station's step is"
                f" {station.step // 60}. All are stored; to have all cleaned, change the step in the admin."
            )
        return
    upload.shaped_step = True
    is_enough = readings["time"].n_unique() >= READINGS_TO_FIX_STEP
    derive_step(station, readings if is_enough else all_times(station))


def derive_step(station: Station, readings: pl.DataFrame) -> None:
    station.step = grid.usual_step(readings) or station.step
    station.phase = grid.usual_phase(readings, station.step)
    station.step_is_fixed = readings["time"].n_unique() >= READINGS_TO_FIX_STEP
    station.save(update_fields=["step", "phase", "step_is_fixed"])


def all_times(station: Station) -> pl.DataFrame:
    ever = (to_seconds(EARLIEST) * 1000, to_seconds(LATEST) * 1000)
    return pl.concat(
        pl.DataFrame({"time": rows.stored(sensor, *ever)["time"]}).select(
            pl.col("time").cast(pl.Datetime("ms", "UTC")), sensor=pl.lit(sensor.code)
        )
        for sensor in station.sensors.all()
    )
