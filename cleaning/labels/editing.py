"""Every change to a label goes through here, so that each is recorded and takes effect."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from cleaning.labels.lessons import update_habits, update_sequels
from cleaning.models import Cleaner, Label, LabelChange
from cleaning.results.days import refresh_days
from cleaning.results.digest import refresh_digest
from cleaning.results.episode_verdicts import update_verdicts
from cleaning.results.moved_readings import reach_of_labels
from cleaning.results.staleness import mark_stale
from cleaning.scores.requests import rescore_if_reviewed
from stations.clock import from_seconds
from stations.models import Station

BATCH = 500
TIMES = ("start", "end", "updated_at")
RECORDED = ("sensor_id", "partner_id", "grade", "kind", "note", "removed")


class ChangedMeanwhileError(Exception):
    def __init__(self, label: Label) -> None:
        latest = label.changes.last()
        who = latest.author_name if latest and latest.author_name else "Someone"
        super().__init__(f"{who} changed this label in the meantime.")


@transaction.atomic
def add(station: Station, labels: Sequence[Label], author: User | None) -> UUID:
    """Save new labels, which the caller has validated. Returns the batch, for `undo`."""
    Cleaner.locked(station)
    name = name_of(author)
    for label in labels:
        label.author, label.source = author, label.source or name
    Label.objects.bulk_create(labels, batch_size=BATCH)
    return record(station, labels, "added", author)


@transaction.atomic
def change(label: Label, version: int, author: User | None, **fields: Any) -> UUID:
    """`version` is the one that the author saw."""
    station = label.sensor.station
    Cleaner.locked(station)
    current = Label.objects.get(pk=label.pk)
    if current.version != version:
        raise ChangedMeanwhileError(current)
    before = [current.start, current.end]
    if {name for name, value in fields.items() if getattr(current, name) != value} == {"note"}:
        fields["updated_at"] = current.updated_at  # it is no new verdict, on values that may have changed
    rewrite(current, fields)
    return record(station, [current], "removed" if fields.get("removed") else "changed", author, before)


@transaction.atomic
def remove(station: Station, labels: Iterable[Label], author: User | None) -> UUID:
    Cleaner.locked(station)
    labels = list(labels)
    _remove_all(labels)
    return record(station, labels, "removed", author)


@transaction.atomic
def undo(station: Station, batch: UUID, author: User | None) -> UUID:
    """Put each label of the batch back as it was, unless someone has changed one since."""
    Cleaner.locked(station)
    made = LabelChange.objects.filter(batch=batch, label__sensor__station=station)
    labels = Label.objects.filter(pk__in=made.values("label")).in_bulk()
    for pk, state in made.values_list("label", "state"):
        if state_of(labels[pk]) != state:
            raise ChangedMeanwhileError(labels[pk])
    before = [moment for label in labels.values() for moment in (label.start, label.end)]
    earlier = made.filter(label__changes__version=F("version") - 1)
    states = dict(earlier.values_list("label", "label__changes__state"))
    for pk, state in states.items():
        rewrite(labels[pk], fields_of(state))
    _remove_all([label for pk, label in labels.items() if pk not in states])
    return record(station, list(labels.values()), "undone", author, before)


def _remove_all(labels: Sequence[Label]) -> None:
    """As `rewrite` would, but an import has thousands."""
    now = timezone.now()
    for label in labels:
        label.removed, label.updated_at, label.version = True, now, label.version + 1
    for first in range(0, len(labels), BATCH):
        some = Label.objects.filter(pk__in=[label.pk for label in labels[first : first + BATCH]])
        some.update(removed=True, updated_at=now, version=F("version") + 1)


def rewrite(label: Label, fields: dict[str, Any]) -> None:
    for name, value in ({"updated_at": timezone.now()} | fields).items():
        setattr(label, name, value)
    label.version += 1
    label.save()


def record(
    station: Station,
    labels: Sequence[Label],
    action: str,
    author: User | None,
    before: Sequence[datetime] = (),
) -> UUID:
    batch = uuid4()
    shared = {
        "action": action,
        "batch": batch,
        "author_id": author and author.pk,
        "author_name": name_of(author),
    }
    LabelChange.objects.bulk_create(
        (
            LabelChange(label_id=label.pk, version=label.version, state=state_of(label), **shared)
            for label in labels
        ),
        batch_size=BATCH,
    )
    if moments := [*before, *(label.start for label in labels), *(label.end for label in labels)]:
        period = reach_of_labels(station.pk, min(moments), max(moments))
        mark_stale(station, *period)
        update_habits(station)
        update_sequels(station)
        take_effect(station, *period)
    return batch


def take_effect(station: Station, start: datetime, end: datetime) -> None:
    update_verdicts(station, start, end)
    refresh_digest(station)
    refresh_days(station, start, end)
    rescore_if_reviewed(station, start, end)


def state_of(label: Label) -> dict[str, Any]:
    times = {name: getattr(label, name).timestamp() for name in TIMES}
    return times | {name: getattr(label, name) for name in RECORDED}


def fields_of(state: dict[str, Any]) -> dict[str, Any]:
    return state | {name: from_seconds(state[name]) for name in TIMES}


def name_of(user: User | None) -> str:
    """For the public, so a username that is an email address loses its domain."""
    return (user.get_full_name() or user.get_username().partition("@")[0])[:200] if user else ""
