"""Reviewed and provisional periods."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from cleaning.jobs import queue
from cleaning.labels import editing
from cleaning.labels.kinds import LATE
from cleaning.models import Cleaner, Job, Label, Review
from stations.models import Sensor, Station

SECOND = timedelta(seconds=1)


class Period(NamedTuple):
    """Both ends included."""

    start: datetime
    end: datetime


class Coverage(NamedTuple):
    reviewed: list[Period]
    provisional: list[Period]


@transaction.atomic
def mark_reviewed(review: Review, author: User | None) -> None:
    station = review.station
    cleaner = Cleaner.locked(station)
    # Time that has no readings yet cannot have been looked through.
    if cleaner.last and not cleaner.stale_from and review.start <= cleaner.last:
        review.end = min(review.end, cleaner.last)
    review.author, review.source = author, review.source or editing.name_of(author)
    review.save()
    if not review.simulated:
        late = unscored(station).filter(kind=LATE, start__gte=review.start, end__lte=review.end)
        editing.remove(station, late, author)
    editing.take_effect(station, review.start, review.end)


@transaction.atomic
def reopen(review: Review) -> None:
    Cleaner.locked(review.station)
    review.removed = True
    review.save()
    editing.take_effect(review.station, review.start, review.end)
    queue.enqueue(Job.Kind.SCORE, review.station)


def exempt_late_readings(station: Station, added: dict[Sensor, tuple[datetime, datetime]]) -> None:
    """Nobody has looked at readings that arrive after a review, so it must not vouch for them."""
    reviewed = merged(expert_reviews(station), SECOND)
    late = [
        Label(
            sensor=sensor, start=max(first, start), end=min(last, end), grade=Label.Grade.UNSCORED, kind=LATE
        )
        for sensor, (first, last) in added.items()
        for start, end in reviewed
        if first <= end and last >= start
    ]
    for label in late:
        label.source, label.note = "Lookout", "These readings arrived after the period was reviewed."
    if late:
        editing.add(station, late, None)


def coverage(station: Station, start: datetime | None = None, end: datetime | None = None) -> Coverage:
    """Which parts of the record, or of this much of it, an expert has reviewed for every sensor."""
    cleaner = Cleaner.of(station)
    if not (cleaner.first and cleaner.last):
        return Coverage([], [])
    whole = Period(max(start or cleaner.first, cleaner.first), min(end or cleaner.last, cleaner.last))
    step = timedelta(seconds=station.step)
    unreviewed = without(whole, merged(expert_reviews(station), step))
    exempt = unscored(station).filter(start__lte=whole.end, end__gte=whole.start).values_list("start", "end")
    clipped = [Period(max(first, whole.start), min(last, whole.end)) for first, last in exempt]
    provisional = merged([*unreviewed, *clipped], SECOND)
    return Coverage(without(whole, provisional), provisional)


def expert_reviews(station: Station) -> Iterable[tuple[datetime, datetime]]:
    return station.reviews.filter(removed=False, simulated=False).values_list("start", "end")


def unscored(station: Station) -> QuerySet[Label]:
    return Label.objects.filter(
        sensor__station=station, grade=Label.Grade.UNSCORED, removed=False, simulated=False
    )


def merged(periods: Iterable[tuple[datetime, datetime]], within: timedelta) -> list[Period]:
    joined: list[Period] = []
    for start, end in sorted(periods):
        if joined and start - joined[-1].end <= within:
            joined[-1] = Period(joined[-1].start, max(end, joined[-1].end))
        else:
            joined.append(Period(start, end))
    return joined


def without(whole: Period, holes: list[Period]) -> list[Period]:
    """`holes` are in order and do not overlap."""
    starts = [whole.start, *(max(hole.end + SECOND, whole.start) for hole in holes)]
    ends = [*(min(hole.start - SECOND, whole.end) for hole in holes), whole.end]
    return [Period(start, end) for start, end in zip(starts, ends, strict=True) if start <= end]
