"""Reviewed and provisional periods."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from cleaning import queue
from cleaning.labels import editing
from cleaning.models import Cleaner, Job, Label, Review
from cleaning.pipeline.corrections import Stretch
from cleaning.pipeline.label_kinds import LATE
from cleaning.results.corrected_readings import stamps_within
from cleaning.results.judgements import judgements_of
from cleaning.results.moved_readings import arrivals, ever_moved_to
from cleaning.results.record import record_of
from stations.clock import EARLIEST, LATEST, end_of_day, from_seconds, start_of_day, to_seconds
from stations.models import Sensor, Station
from stations.storing import Added

SECOND = timedelta(seconds=1)
LATE_NOTE = "These readings arrived after the period was reviewed."
REOPENED_NOTE = f"{LATE_NOTE} The later review of them was reopened."


class Period(NamedTuple):
    """Both ends included."""

    start: datetime
    end: datetime


ALL_TIME = Period(EARLIEST, LATEST)


class ReadingsArrivedError(Exception):
    def __init__(self) -> None:
        super().__init__("Readings have arrived in that period since. Mark it as reviewed again.")


class Coverage(NamedTuple):
    reviewed: list[Period]
    provisional: list[Period]


def year_at(station: Station, year: int) -> Period:
    return Period(start_of_day(date(year, 1, 1), station.zone), end_of_day(date(year, 12, 31), station.zone))


def within_record(station: Station, period: Period) -> Period | None:
    """Time that has no readings cannot have been looked through."""
    record = record_of(station)
    if record is None:
        return None
    first, last = map(from_seconds, record.stamps)
    start, end = max(period.start, first), min(period.end, last)
    return Period(start, end) if start <= end else None


@transaction.atomic
def mark_reviewed(review: Review, author: User | None) -> list[UUID]:
    """Returns its batches of changes to the labels on late readings, for `undo`."""
    station, period = review.station, Period(review.start, review.end)
    Cleaner.locked(station)
    review.start, review.end = within_record(station, period) or period
    review.author, review.source = author, review.source or editing.name_of(author)
    review.save()
    batches = []
    if not review.simulated:
        late = list(unscored(station).filter(kind=LATE, start__lte=period.end, end__gte=period.start))
        batches.append(editing.remove(station, late, author))
        left = [(one.sensor, part) for one in late for part in without(Period(one.start, one.end), [period])]
        batches += label_late(station, [(sensor, on_readings(part, sensor)) for sensor, part in left])
    editing.take_effect(station, review.start, review.end)
    return batches


@transaction.atomic
def reopen(review: Review) -> list[UUID]:
    """Returns its batches of labels on late readings, for `undo`."""
    Cleaner.locked(review.station)
    review.removed = True
    review.save()
    late = [] if review.simulated else late_again(review)
    batches = label_late(review.station, late, REOPENED_NOTE)
    editing.take_effect(review.station, review.start, review.end)
    queue.enqueue(Job.Kind.SCORE, review.station)
    return batches


def late_again(reopened: Review) -> list[tuple[Sensor, Period]]:
    """Readings that it took in, and that now lie only in reviews which were made before they arrived."""
    station, found = reopened.station, defaultdict[Sensor, list[Period]](list)
    standing = list(station.reviews.filter(removed=False, simulated=False))
    late = Label.objects.filter(sensor__station=station, grade=Label.Grade.UNSCORED, kind=LATE)
    labels = list(late.filter(start__lte=reopened.end, end__gte=reopened.start).select_related("sensor"))
    # Only the first label on a reading tells when it arrived.
    for lifted in (one for one in labels if one.removed and one.note != REOPENED_NOTE):
        safe = [(one.start, one.end) for one in standing if one.created_at > lifted.created_at]
        safe += [(one.start, one.end) for one in labels if one.sensor == lifted.sensor and not one.removed]
        for older in standing:
            spans = (lifted, reopened, older)
            shared = Period(max(one.start for one in spans), min(one.end for one in spans))
            found[lifted.sensor] += without(shared, merged(safe, SECOND))
    return [(sensor, on_readings(part, sensor)) for sensor in found for part in merged(found[sensor], SECOND)]


@transaction.atomic
def restore(review: Review, reopened_at: datetime) -> None:
    Cleaner.locked(review.station)
    arrived = review.station.uploads.filter(created_at__gte=reopened_at)
    if arrived.filter(first__lte=review.end, last__gte=review.start).exists():
        raise ReadingsArrivedError
    review.removed = False
    review.save()
    editing.take_effect(review.station, review.start, review.end)


def exempt_late_readings(station: Station, added: Added) -> None:
    """Nobody has looked at readings that arrive after a review, so it must not vouch for them."""
    if not (reviewed := merged(expert_reviews(station), SECOND)):
        return
    logged = [Stretch(sensor.pk, *map(to_seconds, run)) for sensor, runs in added.items() for run in runs]
    arrived, sensors = logged + ever_moved_to(station.pk, logged), station.sensors.in_bulk()
    late = [
        (sensors[pk], Period(max(from_seconds(first), start), min(from_seconds(last), end)))
        for start, end in reviewed
        for pk, first, last in arrived
    ]
    label_late(station, late)


def label_late(station: Station, periods: list[tuple[Sensor, Period]], note: str = LATE_NOTE) -> list[UUID]:
    shared = {"grade": Label.Grade.UNSCORED, "kind": LATE, "source": "Lookout", "note": note}
    labels = [Label(sensor=sensor, start=a, end=b, **shared) for sensor, (a, b) in periods if a <= b]
    return [editing.add(station, labels, None)] if labels else []


def on_readings(period: Period, sensor: Sensor) -> Period:
    """From the sensor's first reading in it to the last. With none, it ends before it starts."""
    times = [*stamps_within(sensor.pk, *map(to_seconds, period)), *arrivals(sensor, *period)]
    if not times:
        return Period(period.start, period.start - SECOND)
    return Period(from_seconds(min(times)), from_seconds(max(times)))


def on_grid(period: Period, station: Station) -> Period:
    """From the station's first step in it to the last, as release 0.1 placed labels."""
    origin, step = from_seconds(station.phase), timedelta(seconds=station.step)
    return Period(period.start + (origin - period.start) % step, period.end - (period.end - origin) % step)


def coverage(station: Station, start: datetime | None = None, end: datetime | None = None) -> Coverage:
    """Which parts of the record, or of this much of it, an expert has reviewed for every sensor."""
    cleaner = Cleaner.of(station)
    if not (cleaner.first and cleaner.last):
        return Coverage([], [])
    whole = Period(max(start or cleaner.first, cleaner.first), min(end or cleaner.last, cleaner.last))
    step = timedelta(seconds=station.step)
    unreviewed = without(whole, merged(expert_reviews(station), step))
    exempt = (one for one in judgements_of(station.pk, *whole).labels if one.grade == Label.Grade.UNSCORED)
    clipped = [Period(max(one.start, whole.start), min(one.end, whole.end)) for one in exempt]
    provisional = merged([*unreviewed, *(one for one in clipped if one.start <= one.end)], SECOND)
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
