"""Which readings a change to the field log refuses or gives back. Nothing is stored here."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from cleaning.labels.lessons import GOOD
from cleaning.labels.reviews import SECOND, merged, without
from cleaning.models import Label
from stations.clock import EARLIEST, LATEST
from stations.deployments import Absence, absences_at, count_readings, events_of
from stations.models import Event, Sensor, Station


class Stretch(NamedTuple):
    sensor: Sensor
    start: datetime
    end: datetime  # included
    readings: int

    @property
    def has_open_start(self) -> bool:
        return self.start == EARLIEST

    @property
    def has_open_end(self) -> bool:
        return self.end == LATEST


class Effect(NamedTuple):
    refused: list[Stretch]
    restored: list[Stretch]  # to the model's verdicts

    @property
    def readings_refused(self) -> int:
        return sum(one.readings for one in self.refused)

    @property
    def readings_restored(self) -> int:
        return sum(one.readings for one in self.restored)

    @property
    def touches_readings(self) -> bool:
        return bool(self.readings_refused or self.readings_restored)

    @property
    def refuses_the_start(self) -> bool:
        return any(one.has_open_start and one.readings for one in self.refused)

    @property
    def refuses_the_end(self) -> bool:
        return any(one.has_open_end for one in self.refused)

    @property
    def meets_good_labels(self) -> bool:
        """They stay in force over the log."""
        good = Label.objects.filter(removed=False, simulated=False, grade__in=GOOD)
        return any(
            good.filter(sensor=one.sensor, start__lte=one.end, end__gte=one.start).exists()
            for one in self.refused
            if one.readings
        )


def effect_of(station: Station, events: Sequence[Event]) -> Effect:
    """If these new, changed or removed events were saved."""
    before, ids = events_of(station), {one.pk for one in events}
    after = [one for one in before if one.pk not in ids] + [one for one in events if not one.removed]
    return effect_between(absences_at(station, before), absences_at(station, after))


def effect_between(before: Sequence[Absence], after: Sequence[Absence]) -> Effect:
    return Effect(_beyond(after, before), _beyond(before, after))


def _beyond(absences: Sequence[Absence], others: Sequence[Absence]) -> list[Stretch]:
    stretches = []
    for sensor in dict.fromkeys(one.sensor for one in absences):
        own, theirs = ([one.stamps for one in some if one.sensor == sensor] for some in (absences, others))
        stretches += [
            Stretch(sensor, start, end, count_readings(sensor, start, end))
            for period in merged(own, SECOND)
            for start, end in without(period, merged(theirs, SECOND))
        ]
    return stretches
