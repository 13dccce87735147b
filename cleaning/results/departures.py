"""Each sensor's stored difference from what its references predict, on the model's grid."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import zstandard

from cleaning.dbn.interface import Floats, Series
from cleaning.pipeline.rows import rows_between
from cleaning.results.reading import blocks, by_month
from stations.clock import EARLIEST, LATEST
from stations.grid import DEFAULT_STEP
from stations.models import Sensor

STORED = np.dtype("<f2")  # to a hundredth of a degree, up to 16 °C


def pack_departures(values: Floats) -> bytes:
    return zstandard.compress(values.astype(STORED).tobytes())


def departures_of(sensors: Sequence[Sensor], start: datetime = EARLIEST, end: datetime = LATEST) -> Series:
    """NaN where there is no reading or no reference, and in months that release 0.1 cleaned."""
    fields = ("sensor_id", "start", "step", "length", "departures", "month")
    stored = by_month(blocks(sensors, start, end).values_list(*fields, named=True))
    if not stored:
        return Series(0, DEFAULT_STEP, np.empty((0, len(sensors))))
    (_, origin, step, *_), (_, last, _, length, *_) = stored[0], stored[-1]
    values = np.full(((last - origin) // step + length, len(sensors)), np.nan, np.float32, order="F")
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    for sensor_id, first, _, length, data, _ in stored:
        if data:
            row = (first - origin) // step
            values[row : row + length, columns[sensor_id]] = np.frombuffer(zstandard.decompress(data), STORED)
    rows = rows_between(whole := Series(origin, step, values), start, end)
    return whole.rows(rows.start, rows.stop)
