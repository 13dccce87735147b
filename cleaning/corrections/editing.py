"""Every change to a correction goes through here, so that each is checked, recorded and takes effect."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID, uuid4

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from cleaning import queue
from cleaning.corrections.checking import check
from cleaning.labels.editing import name_of
from cleaning.models import Cleaner, Correction, CorrectionChange, Job
from stations.clock import from_seconds, to_seconds
from stations.models import Station

TIMES = ("start", "end")
RECORDED = (
    "sensor_id",
    "partner_id",
    "kind",
    "offset",
    "end_offset",
    "gain",
    "unit",
    "shift",
    "note",
    "removed",
)


@transaction.atomic
def add(station: Station, corrections: Sequence[Correction], author: User | None) -> UUID:
    """Returns the batch, for `undo`. Like all of these, raises ValidationError and then changes nothing."""
    Cleaner.locked(station)
    for correction in corrections:
        check(correction)
        correction.author, correction.author_name = author, name_of(author)
        correction.save()
    return record(station, corrections, "added", author)


@transaction.atomic
def change(correction: Correction, version: int, author: User | None, **fields: Any) -> UUID:
    """`version` is the one that the author saw."""
    station = correction.sensor.station
    Cleaner.locked(station)
    current = Correction.objects.get(pk=correction.pk)
    if current.version != version:
        raise changed_meanwhile(current)
    rewrite(current, fields)
    return record(station, [current], "removed" if fields.get("removed") else "changed", author)


@transaction.atomic
def undo(station: Station, batch: UUID, author: User | None) -> UUID:
    """Put each correction of the batch back as it was, unless someone has changed one since."""
    Cleaner.locked(station)
    changes = list(CorrectionChange.objects.filter(batch=batch, correction__sensor__station=station))
    if not changes:
        raise ValidationError("There is no such change to undo.")
    for made in changes:
        if state_of(made.correction) != made.state:
            raise changed_meanwhile(made.correction)
        earlier = made.correction.changes.filter(version=made.version - 1).first()
        rewrite(made.correction, fields_of(earlier.state) if earlier else {"removed": True})
    return record(station, [made.correction for made in changes], "undone", author)


def rewrite(correction: Correction, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        setattr(correction, name, value)
    if not correction.removed:
        known = correction.sensor_id, correction.partner_id or correction.sensor_id
        if Station.objects.filter(sensors=known[0]).filter(sensors=known[1]).count() != 1:
            raise ValidationError("Its sensor has been merged with another since.")
        check(correction)
    correction.version += 1
    correction.save()


def record(station: Station, corrections: Sequence[Correction], action: str, author: User | None) -> UUID:
    batch = uuid4()
    shared = {"action": action, "batch": batch, "author": author, "author_name": name_of(author)}
    CorrectionChange.objects.bulk_create(
        CorrectionChange(correction=one, version=one.version, state=state_of(one), **shared)
        for one in corrections
    )
    Cleaner.objects.filter(station=station).update(changed_at=timezone.now())
    queue.enqueue(Job.Kind.CLEAN, station)
    return batch


def changed_meanwhile(correction: Correction) -> ValidationError:
    latest = correction.changes.last()
    who = latest.author_name if latest and latest.author_name else "Someone"
    return ValidationError(f"{who} changed this correction in the meantime.")


def state_of(correction: Correction) -> dict[str, Any]:
    times = {name: (moment := getattr(correction, name)) and to_seconds(moment) for name in TIMES}
    return times | {name: getattr(correction, name) for name in RECORDED}


def fields_of(state: dict[str, Any]) -> dict[str, Any]:
    return state | {name: None if state[name] is None else from_seconds(state[name]) for name in TIMES}
