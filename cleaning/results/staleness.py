"""Which months must be cleaned again.

A month's verdicts depend on the readings of the month before, itself and the month after, at its station and
at its references. So a change in one month reaches three, and no further.
"""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from cleaning import queue
from cleaning.models import Cleaner, Job, Reference
from cleaning.results.months import month_of, months_between
from stations import rows
from stations.clock import EARLIEST, LATEST, from_seconds, to_seconds
from stations.models import Station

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
        latest[key] = min(start, later[0]), max(end, later[1]), later[2]
    cleaner.keep_stale(list(latest.values()))
    cleaner.save(update_fields=["stale_from", "stale_until", "stale_periods", "revision"])
    queue.enqueue(Job.Kind.CLEAN, station, live=live)


def tell_borrowers(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    """Of readings that came or went. A job does it, so that an import locks no other station."""
    if Reference.objects.filter(lender__station=station).exists():
        queue.enqueue(Job.Kind.LEND, station, start=to_seconds(start), end=to_seconds(end))


def stale_months(cleaner: Cleaner, first: int, last: int) -> list[int]:
    """Of a record from `first` to `last`, which may have grown or shrunk since it was published."""
    periods = [(start, end) for start, end, _ in cleaner.stale]
    for published, now in ((cleaner.first, first), (cleaner.last, last)):
        if published is None:
            periods.append((first, last))
        elif published != from_seconds(now):
            periods.append((min(to_seconds(published), now), max(to_seconds(published), now)))
    reached = ((max(month_of(start, -1), first), min(month_of(end, 1), last)) for start, end in periods)
    return sorted(
        {month for start, end in reached if month_of(start) <= end for month in months_between(start, end)}
    )
