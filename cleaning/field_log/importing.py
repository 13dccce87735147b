"""From a table's rows to each station's new events."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from uuid import uuid4

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction

from cleaning.field_log import recording
from cleaning.field_log.effects import Effect, effect_of
from cleaning.models import Cleaner
from stations.formats import ReadOptions, UnreadableError
from stations.formats.events import EventRow, read_events
from stations.formats.sensor_list import loosely
from stations.formats.table import quoted
from stations.models import Event, EventChange, Sensor, Station

EVERY_SENSOR = ("", "all", "all sensors", "*", "-")
IDENTITY, DETAILS = ("sensor_id", "kind", "time"), ("serial_number", "height", "note")


class Share(NamedTuple):
    """One station's part of a table."""

    station: Station
    events: list[Event]  # the new ones
    repeated: int
    differing: int  # of those, with a serial number, height or note that the log never had

    @property
    def effect(self) -> Effect:
        return effect_of(self.station, self.events)


def read_table(
    data: bytes, options: ReadOptions, stations: Sequence[Station], usual: Station | None
) -> tuple[dict[Station, list[Event]], list[str]]:
    """The events, unsaved, and any warnings. Rows that name no station are for the `usual` one."""

    def station_of(name: str, line: int) -> Station:
        if not name and usual:
            return usual
        if not name:
            raise UnreadableError(f"Line {line} names no station. Choose one, or add a station column.")
        found = [one for one in stations if one.code == name]
        found = found or [one for one in stations if loosely(name) in (loosely(one.code), loosely(one.name))]
        if len(found) != 1:
            raise UnreadableError(f"Line {line}: {quoted(name)} is not the code of one of your stations.")
        return found[0]

    rows, warnings = read_events(data, options, lambda name, line: station_of(name, line).timezone)
    if not rows:
        raise UnreadableError("The file lists no events.")
    events = defaultdict(list)
    for row in rows:
        station = station_of(row.station, row.line)
        events[station].append(to_event(row, station))
    return dict(events), warnings


def to_event(row: EventRow, station: Station) -> Event:
    fields = {name: getattr(row, name) for name in ("kind", "time", *DETAILS, "source")}
    event = Event(station=station, sensor=sensor_of(row, station), **fields)
    try:
        event.clean_fields(exclude=["station", "sensor"])
        if len(row.note) > Event.LONGEST_NOTE:
            raise ValidationError({"note": f"It is longer than {Event.LONGEST_NOTE:,} characters."})
        event.clean()
    except ValidationError as error:
        name, (text, *_) = next(iter(error.message_dict.items()))
        raise UnreadableError(f"Line {row.line}, {name.replace('_', ' ')}: {text}") from None
    return event


def sensor_of(row: EventRow, station: Station) -> Sensor | None:
    sensors = station.sensors.all()
    found = [one for one in sensors if one.code == row.sensor]
    found = found or [one for one in sensors if one.code == station.former_codes.get(row.sensor)]
    found = found or [one for one in sensors if loosely(one.code) == loosely(row.sensor)]
    if len(found) == 1:
        return found[0]
    if row.sensor.casefold() in EVERY_SENSOR:
        return None
    known = ", ".join(one.code for one in sensors) or "none yet"
    raise UnreadableError(f"Line {row.line}: {station} has no sensor {quoted(row.sensor)}. It has {known}.")


def share_of(station: Station, events: Iterable[Event]) -> Share:
    """A row is a repeat even if its event has been corrected since, or the mistake would come back."""
    states = EventChange.objects.filter(event__station=station, event__removed=False).values_list(
        "state", flat=True
    )
    stored = {
        _key(state) for state in [*states, *map(recording.state_of, station.events.filter(removed=False))]
    }
    identities = {key[: len(IDENTITY)] for key in stored}
    keyed = [(_key(recording.state_of(event)), event) for event in events]
    new = {key: event for key, event in keyed if key[: len(IDENTITY)] not in identities}
    differing = sum(key not in new and key not in stored for key, _ in keyed)
    return Share(station, list(new.values()), len(keyed) - len(new), differing)


def _key(state: dict[str, object]) -> tuple[object, ...]:
    return tuple(state[name] for name in (*IDENTITY, *DETAILS))


@transaction.atomic
def store_table(events: dict[Station, list[Event]], author: User | None) -> list[tuple[Share, Effect]]:
    """All or none. Stations are locked in order, as the comparison locks them."""
    batch, stored = uuid4(), []
    for station in sorted(events, key=lambda one: one.pk):
        Cleaner.locked(station)
        share = share_of(station, events[station])
        stored.append((share, recording.add(station, share.events, author, batch)))
    return stored
