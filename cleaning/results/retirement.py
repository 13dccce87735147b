"""A retired sensor has no place whose temperature anyone wants."""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.interface import Series, Verdicts
from stations.clock import to_seconds
from stations.deployments import absences_at
from stations.models import Event, Sensor


def drop_retired_estimates(series: Series, verdicts: Verdicts, sensors: Sequence[Sensor]) -> None:
    """Changes `verdicts`, whose columns are these sensors of one station."""
    for sensor, since, until, kind in absences_at(sensors[0].station_id):
        if kind == Event.Kind.RETIRED and sensor in sensors:
            rows = (series.times > to_seconds(since)) & (series.times < to_seconds(until))
            column = sensors.index(sensor)
            verdicts.estimate[rows, column] = verdicts.estimate_sd[rows, column] = np.nan
