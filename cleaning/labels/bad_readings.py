"""Which bad readings a change of labels or reviews publishes as good."""

from typing import NamedTuple

import numpy as np

from cleaning.models import Episode
from cleaning.results.reading import published
from stations.clock import to_seconds
from stations.models import Station


class Cleared(NamedTuple):
    readings: int
    episodes: list[Episode]  # that hold any of them, the most consequential first


class BadReadings:
    """A station's bad readings before a change, to hold against those after it."""

    def __init__(self, station: Station) -> None:
        self.sensors = list(station.sensors.all())
        self.before = self._times()

    def _times(self) -> dict[int, np.ndarray]:
        results = zip(self.sensors, published(self.sensors).by_sensor(), strict=True)
        return {sensor.pk: own.rows.seconds[own.verdicts.refused] for sensor, own in results}

    def cleared(self) -> Cleared:
        times = {pk: np.setdiff1d(self.before[pk], still) for pk, still in self._times().items()}
        singles = Episode.singles.filter(sensor__in=[pk for pk, own in times.items() if len(own)])
        holding = {
            group or pk
            for pk, group, sensor, start, end in singles.values_list("pk", "group", "sensor", "start", "end")
            if times[sensor].searchsorted(to_seconds(start)) < times[sensor].searchsorted(to_seconds(end) + 1)
        }
        episodes = Episode.objects.filter(pk__in=holding).order_by("-consequence", "pk")
        return Cleared(sum(map(len, times.values())), list(episodes))
