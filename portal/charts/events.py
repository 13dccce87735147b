"""The field log on the station's chart."""

from datetime import datetime

from django.db.models import Q

from portal.charts.clock import on_wall
from stations.deployments import Absence, absences_at
from stations.models import Event, Sensor, Station

MOST_EVENTS = 500
LONGEST_DETAILS = 200


def events_between(station: Station, sensors: list[Sensor], start: datetime, end: datetime) -> list[Event]:
    found = station.events.filter(
        Q(sensor=None) | Q(sensor__in=sensors), removed=False, time__range=(start, end)
    )
    return list(found.select_related("sensor").reverse()[:MOST_EVENTS])[::-1]


def describe_event(event: Event) -> str:
    when = f"{event.time.astimezone(event.station.zone):%-d %b %Y, %H:%M}"
    what = f"{event.get_kind_display()}: {event.sensor or 'the whole station'}, {when}."
    return f"{what} {event.details[:LONGEST_DETAILS]}".strip()


def absences_between(
    station: Station, start: datetime, end: datetime
) -> list[tuple[Absence, datetime, datetime]]:
    """Each with its ends, cut to the period."""
    cut = ((one, max(one.since, start), min(one.until, end)) for one in absences_at(station))
    return [(one, first, last) for one, first, last in cut if first < last]


def field_log_marks(
    station: Station, sensors: list[Sensor], start: datetime, end: datetime
) -> dict[str, list]:
    ids = [sensor.pk for sensor in sensors]
    events = [
        {"time": on_wall(event.time, station), "kind": event.kind, "text": describe_event(event)}
        | {"sensors": [event.sensor_id] if event.sensor_id else ids}
        for event in events_between(station, sensors, start, end)
    ]
    absences = [
        {"start": on_wall(first, station), "end": on_wall(last, station), "sensors": [one.sensor.pk]}
        | {"text": f"By the field log, {one.sensor} was not in the field: {one.why}."}
        for one, first, last in absences_between(station, start, end)
        if one.sensor.pk in ids
    ]
    return {"events": events, "absences": absences}
