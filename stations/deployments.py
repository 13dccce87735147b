"""When the field log says that a sensor was not in the field."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from typing import NamedTuple

from stations import rows
from stations.clock import EARLIEST, LATEST, to_seconds
from stations.models import Event, Sensor, Station

SECOND = timedelta(seconds=1)
Kind = Event.Kind


class Absence(NamedTuple):
    sensor: Sensor
    since: datetime  # EARLIEST, before its first deployment
    until: datetime  # LATEST, until it is put out again
    kind: str  # of the event that began it; PUT_OUT before its first deployment

    @property
    def is_open(self) -> bool:
        return self.until == LATEST

    @property
    def stamps(self) -> tuple[datetime, datetime]:
        """Of the readings that it spoils, ends included. Any part of its interval spoils a mean."""
        sensor = self.sensor
        covered = (sensor.interval or sensor.step or 0) if sensor.covers_interval else 0
        start = self.since if self.since == EARLIEST else self.since + SECOND
        return start, LATEST if self.is_open else self.until + timedelta(seconds=covered) - SECOND

    @property
    def why(self) -> str:
        return "not yet put out" if self.kind == Kind.PUT_OUT else Kind(self.kind).label.lower()


def events_of(station: Station | int) -> list[Event]:
    return list(Event.objects.filter(station=station, removed=False))


def absences_at(station: Station | int, events: Sequence[Event] | None = None) -> list[Absence]:
    """By its stored events, or by others in their place."""
    deploying = [
        one for one in (events_of(station) if events is None else events) if one.kind in Event.DEPLOYING
    ]
    sensors = Sensor.objects.filter(station=station) if deploying else []
    return [absence for sensor in sensors for absence in absences_of(sensor, deploying)]


def absences_of(sensor: Sensor, events: Iterable[Event]) -> list[Absence]:
    """In order. One may begin where another ends, when a sensor that was taken in is retired."""
    # Of two at one time, the put out is the later: the sensor came in and went straight back.
    ordered = sorted(
        (one for one in events if one.sensor_id in (None, sensor.pk) and one.kind in Event.DEPLOYING),
        key=lambda one: (one.time, one.kind == Kind.PUT_OUT),
    )
    first = _first_put_out(ordered)
    absences = [Absence(sensor, EARLIEST, first.time, Kind.PUT_OUT)] if first else []
    away: Event | None = None
    for event in ordered:
        if away and not _ends(away, event):
            continue
        if away and away.time < event.time:
            absences.append(Absence(sensor, away.time, event.time, away.kind))
        away = None if event.kind == Kind.PUT_OUT else event
    return absences + ([Absence(sensor, away.time, LATEST, away.kind)] if away else [])


def _first_put_out(ordered: list[Event]) -> Event | None:
    """A sensor may join a station that is already out. A log that begins by taking it in has no first."""
    leading = list(takewhile(lambda one: one.kind == Kind.PUT_OUT, ordered))
    return next((one for one in leading if one.sensor_id), leading[0] if leading else None)


def _ends(away: Event, event: Event) -> bool:
    if event.kind == Kind.PUT_OUT:  # putting a station out does not bring back a sensor retired by name
        return not (away.kind == Kind.RETIRED and away.sensor_id and not event.sensor_id)
    return event.kind == Kind.RETIRED and (away.kind == Kind.TAKEN_IN or bool(event.sensor_id))


def away_from(station: Station) -> dict[Sensor, str]:
    """The sensors that are not in the field at the log's end, and whether TAKEN_IN or RETIRED."""
    return {absence.sensor: absence.kind for absence in absences_at(station) if absence.is_open}


def was_away(station: Station, start: datetime, end: datetime) -> set[Sensor]:
    """The sensors that were not in the field at some time in this period."""
    return {one.sensor for one in absences_at(station) if one.since <= end and one.until > start}


def count_readings(sensor: Sensor, start: datetime, end: datetime) -> int:
    """Both ends included, to the second."""
    milliseconds = 1000 * to_seconds(start), 1000 * to_seconds(end) + 999
    return rows.in_use(sensor).filter(time__range=milliseconds).count()


def deployment_log(station: Station) -> list[list[object]]:
    """All that its absences depend on, in a form for JSON."""
    deploying = (one for one in events_of(station) if one.kind in Event.DEPLOYING)
    return [[one.sensor_id, one.kind, to_seconds(one.time)] for one in deploying]
