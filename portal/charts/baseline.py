"""What a model takes for the usual temperature."""

from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Floats
from cleaning.models import TrainedModel
from cleaning.results.inference import load
from portal.charts.clock import numbers
from stations.clock import DAY, HOUR, to_seconds
from stations.models import Sensor

HOURS = 24
DAYS = 366
LEAP_YEAR = 2024
DAY_STRIDE = 3


def baseline_at(trained: TrainedModel, sensors: list[Sensor], times: NDArray[np.int64]) -> Floats:
    """By time and sensor; NaN for a sensor that the model does not know."""
    known = dict(zip(trained.sensor_ids, load(trained).baseline(times).T, strict=True))
    return np.column_stack([known.get(sensor.pk, np.full(len(times), np.nan)) for sensor in sensors])


def usual_year(trained: TrainedModel) -> dict[str, Any]:
    """Each sensor's baseline by hour and day, in the station's standard time."""
    station = trained.station
    sensors = list(station.sensors.all())
    new_year = datetime(LEAP_YEAR, 1, 1, tzinfo=station.zone)
    start = to_seconds(new_year) + int(summer.total_seconds() if (summer := new_year.dst()) else 0)
    days = np.arange(0, DAYS, DAY_STRIDE)
    times = start + days * DAY + np.arange(HOURS)[:, None] * HOUR
    tables = baseline_at(trained, sensors, times.ravel()).T.reshape(len(sensors), HOURS, len(days))
    return {
        "days": [str(day) for day in np.datetime64(f"{LEAP_YEAR}-01-01") + days],
        "sensors": [
            {"code": sensor.code, "position": position, "z": numbers(table)}
            for position, (sensor, table) in enumerate(zip(sensors, tables, strict=True))
            if np.isfinite(table).any()
        ],
    }
