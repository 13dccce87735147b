"""Stored readings with corrections applied. The rows in the database never change."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.pipeline.correcting import Channel, Readings, corrected
from cleaning.pipeline.corrections import Mend, net_shifts
from cleaning.pipeline.sensors import limits_of
from stations import rows
from stations.grid import DEFAULT_STEP
from stations.models import Sensor
from stations.schedule import Seconds


class Corrector:
    def __init__(self, mends: Sequence[Mend]) -> None:
        self.mends = mends
        sensors = list(Sensor.objects.filter(pk__in={pk for mend in mends for pk in mend.sensors}))
        self.channels = {
            sensor.pk: Channel(sensor.code, sensor.step or DEFAULT_STEP, limits, partial(as_logged, sensor))
            for sensor, limits in zip(sensors, limits_of(sensors), strict=True)
        }

    def touches(self, sensor: Sensor, first: int, last: int) -> bool:
        own = [one for one in self.mends if sensor.pk in one.sensors]
        reach = sum(abs(one.shift) for one in own)
        return any(one.start - reach <= last and one.end + reach >= first for one in own)

    def readings(self, sensor: Sensor, first: int, last: int) -> Readings:
        """Between two seconds of corrected time, both included."""
        if self.touches(sensor, first, last):
            return corrected(self.channels, self.mends, sensor.pk, first, last)
        seconds, values = as_logged(sensor, first, last)
        return Readings(seconds, values, np.full(len(seconds), "", object))


def as_logged(sensor: Sensor, first: int, last: int) -> tuple[Seconds, Floats]:
    stored = rows.stored(sensor, first * 1000, last * 1000 + 999)
    return stored["time"] // 1000, stored["value"].copy()


def stamps_within(sensor_id: int, first: int, last: int) -> list[int]:
    """Of the first and the last reading, in seconds; none if there is none."""
    within = rows.in_use(sensor_id).filter(time__range=(first * 1000, last * 1000 + 999))
    times = within.values_list("time", flat=True)
    return [time // 1000 for order in ("time", "-time") for time in times.order_by(order)[:1]]


def moved_ends(sensor: Sensor, mends: Sequence[Mend]) -> Iterable[int]:
    """The outermost times that corrections bring readings to."""
    for mend in net_shifts(mends, sensor.pk):
        yield from (stamp + mend.shift for stamp in stamps_within(sensor.pk, mend.start, mend.end))
    for mend in (one for one in mends if one.partner and sensor.pk in one.sensors):
        yield from (stamp for pk in mend.sensors for stamp in stamps_within(pk, mend.start, mend.end))
