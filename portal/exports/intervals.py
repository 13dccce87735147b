"""What time a reading stands for. A mean is stamped at the end of its interval, and belongs to its middle."""

import numpy as np

from cleaning.pipeline.layout import OwnRows
from stations.models import Sensor
from stations.schedule import Seconds


def lengths(sensor: Sensor, rows: OwnRows) -> Seconds:
    """Seconds that each row covers: none for an instant, nor where that is not known."""
    if not sensor.covers_interval:
        return np.zeros_like(rows.steps)
    return np.minimum(rows.steps, sensor.interval) if sensor.interval else rows.steps


def middles(sensor: Sensor, rows: OwnRows) -> Seconds:
    return rows.seconds - (lengths(sensor, rows) + 1) // 2


def usual_length(sensor: Sensor) -> int:
    return (sensor.interval or sensor.step or 0) if sensor.covers_interval else 0


def described(sensor: Sensor) -> str:
    """Such as "every 3600 seconds, each the mean of the 3600 seconds up to its time"."""
    step = f"every {sensor.step or sensor.station.step} seconds"
    if not sensor.covers_interval:
        return f"{step}, each an instant's value" if sensor.statistic else step
    covered = f"{sensor.interval} seconds" if sensor.interval else "step"
    return f"{step}, each the {sensor.statistic} of the {covered} up to its time"
