"""Every change to an event goes through here, so that each is recorded and takes effect."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID, uuid4

from django.contrib.auth.models import User
from django.db import transaction

from cleaning.field_log.applying import apply_log
from cleaning.field_log.effects import Effect
from cleaning.labels.editing import name_of
from cleaning.models import Cleaner
from stations.deployments import events_of
from stations.models import Event, EventChange, Station

RECORDED = ("sensor_id", "kind", "serial_number", "height", "note", "removed")
IMPORTED = "imported"


class ChangedMeanwhileError(Exception):
    def __init__(self, event: Event) -> None:
        latest = event.changes.last()
        super().__init__(
            f"{(latest and latest.author_name) or 'Someone'} changed this event in the meantime."
        )


@transaction.atomic
def add(station: Station, events: Sequence[Event], author: User | None, batch: UUID | None = None) -> Effect:
    """Save new events, which the caller has validated. `batch` names the import that they came in."""
    Cleaner.locked(station)
    before = events_of(station)
    for event in events:
        event.station, event.author, event.source = station, author, event.source or name_of(author)
    Event.objects.bulk_create(events, batch_size=500)
    _note(events, IMPORTED if batch else "added", author, batch)
    return apply_log(station, before, author)


@transaction.atomic
def change(event: Event, version: int, author: User | None) -> Effect:
    """Save an event as it now stands, removed or not. `version` is the one that the author saw."""
    Cleaner.locked(event.station)
    before, stored = events_of(event.station), Event.objects.get(pk=event.pk)
    if stored.version != version:
        raise ChangedMeanwhileError(stored)
    event.version = version + 1
    event.save()
    action = "removed" if event.removed else "restored" if stored.removed else "changed"
    _note([event], action, author)
    return apply_log(event.station, before, author)


@transaction.atomic
def undo_import(station: Station, batch: UUID, author: User | None) -> tuple[int, Effect]:
    """Remove its events, but for those that someone has changed since. Returns how many went."""
    Cleaner.locked(station)
    before = events_of(station)
    events = list(station.events.filter(changes__batch=batch, changes__action=IMPORTED, version=1))
    for event in events:
        event.removed, event.version = True, 2
    Event.objects.bulk_update(events, ["removed", "version"], batch_size=200)
    _note(events, "undone", author)
    return len(events), apply_log(station, before, author)


def state_of(event: Event) -> dict[str, Any]:
    return {name: getattr(event, name) for name in RECORDED} | {"time": event.time.timestamp()}


def _note(events: Sequence[Event], action: str, author: User | None, batch: UUID | None = None) -> None:
    shared = {"action": action, "batch": batch or uuid4(), "author": author, "author_name": name_of(author)}
    changes = (EventChange(event=one, version=one.version, state=state_of(one), **shared) for one in events)
    EventChange.objects.bulk_create(changes, batch_size=500)
