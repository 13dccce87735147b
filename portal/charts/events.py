"""The field log on the station's chart."""

from datetime import datetime

from django.db.models import Q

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
