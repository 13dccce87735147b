"""Which months must be cleaned again.

A month's verdicts depend on the readings of the month before, itself and the month after, at its station and
at its references. So a change in one month reaches three, and no further.
"""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from cleaning import queue
from cleaning.models import Block, Cleaner, Job, Reference
from cleaning.results.months import month_of, months_between
from cleaning.results.record import Record
from stations import rows
from stations.clock import EARLIEST, LATEST, to_seconds
from stations.models import Station
from stations.schedule import SHORTEST_RUN

MOST_LIVE_STEPS = 40_000

Period = tuple[int, int]  # seconds since 1970, both ends included
ALL_TIME = (to_seconds(EARLIEST), to_seconds(LATEST))


@transaction.atomic
def mark_stale(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    """Have this period cleaned again, with all that depends on it."""
    slots = [to_seconds(moment) for moment in (start, end, *map(station.nearest_step, (start, end)))]
    first, last = rows.extent(list(station.sensors.all())) or (0, 0)
    steps = min((end - start).total_seconds(), (last - first) / 1000) / station.step
    mark_periods(station, [(min(slots), max(slots))], live=steps <= MOST_LIVE_STEPS)


@transaction.atomic
def mark_periods(station: Station, periods: Iterable[Period], *, live: bool = False) -> None:
    if not (periods := [(max(start, ALL_TIME[0]), min(end, ALL_TIME[1])) for start, end in periods]):
        return
    cleaner = Cleaner.locked(station)
    cleaner.revision += 1
    # By month, so that the batches which come before the next cleaning share one entry.
    latest = {(month_of(start), month_of(end)): (start, end, cleaner.revision) for start, end in periods}
    for start, end, revision in cleaner.stale:
        later = latest.get(key := (month_of(start), month_of(end)), (start, end, revision))
        latest[key] = min(start, later[0]), max(end, later[1]), max(revision, later[2])
    cleaner.keep_stale(list(latest.values()))
    cleaner.save(update_fields=["stale_from", "stale_until", "stale_periods", "revision"])
    queue.enqueue(Job.Kind.CLEAN, station, live=live)


def tell_borrowers(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    """Of readings that came or went. A job does it, so that an import locks no other station."""
    if Reference.objects.filter(lender__station=station).exists():
        queue.enqueue(Job.Kind.LEND, station, start=to_seconds(start), end=to_seconds(end))


def sensors_as_published(record: Record) -> dict[str, list]:
    """All that a sensor's rows depend on beyond three months of readings."""
    return {
        str(sensor.pk): [first if own else None, sensor.step, sensor.phase]
        for sensor, own, first in zip(record.sensors, record.ends, record.first_slots, strict=True)
    }


def changes_of_sensors(cleaner: Cleaner, record: Record) -> list[Period]:
    """Estimates begin at a sensor's first reading, and months with hardly any take its present step."""
    periods = []
    for pk, (first, *schedule) in sensors_as_published(record).items():
        if pk not in cleaner.published_sensors:
            return [ALL_TIME]
        was_first, *was_schedule = cleaner.published_sensors[pk]
        if first != was_first:
            ends = [record.last if end is None else end for end in (first, was_first)]
            periods.append((min(ends), max(ends)))
        if schedule != was_schedule:
            sparse = Block.objects.filter(sensor=int(pk), usable__lte=SHORTEST_RUN)
            periods += [(month, month) for month in sparse.values_list("month", flat=True)]
    return periods


def stale_periods(cleaner: Cleaner, record: Record) -> list[Period]:
    """The record may have grown or shrunk since it was published."""
    first, last = record.first, record.last
    periods = [(start, end) for start, end, _ in cleaner.stale] + changes_of_sensors(cleaner, record)
    for published, now in ((cleaner.first, first), (cleaner.last, last)):
        if published is None:
            periods.append((first, last))
        elif (slot := record.slot(to_seconds(published))) != now:
            periods.append((min(slot, now), max(slot, now)))
    return periods


def stale_months(cleaner: Cleaner, record: Record) -> list[int]:
    first, last, periods = record.first, record.last, stale_periods(cleaner, record)
    reached = ((max(month_of(start, -1), first), min(month_of(end, 1), last)) for start, end in periods)
    return sorted(
        {month for start, end in reached if month_of(start) <= end for month in months_between(start, end)}
    )
