"""How much one cleaning job takes on.

A long cleaning is done in slices, the newest months first. Each is a job and a short transaction of its own,
so new readings need wait for only one. A month's verdicts are the same in whichever slice it falls.
"""

from django.db.models import F

from cleaning.models import Block, Cleaner, CorrectionSet
from cleaning.results.months import month_of, months_between
from cleaning.results.record import Record
from cleaning.results.staleness import stale_months, stale_periods
from stations.clock import DAY

LIVE_MONTHS = 3  # as far as a batch reaches
CELLS_IN_A_SLICE = 200_000
LONGEST_SHIFT = 28 * DAY
FEWEST_MONTHS = 6  # more than batches can make stale again, so that each slice gains ground


def next_slice(record: Record, stale: list[int], *, live: bool) -> list[int]:
    size = max(CELLS_IN_A_SLICE * record.step // (30 * DAY * len(record.sensors)), FEWEST_MONTHS)
    if len(stale) < size + FEWEST_MONTHS or is_on_another_grid(record) or is_held_by_corrections(record):
        return stale
    first = min([stale[-LIVE_MONTHS if live else -size], *holes(record)])
    taken = [month for month in stale if month >= first]
    return taken if len(stale) - len(taken) >= FEWEST_MONTHS else stale


def is_on_another_grid(record: Record) -> bool:
    """Blocks of two steps cannot be read together, so these are replaced all at once."""
    blocks = Block.objects.filter(sensor__in=record.sensors).alias(
        shift=(F("start") - record.first) % record.step
    )
    return blocks.exclude(step=record.step, shift=0).exists()


def is_held_by_corrections(record: Record) -> bool:
    """A label goes by the one set that is published. And a long shift would make done months stale again."""
    unpublished = CorrectionSet.objects.filter(station=record.sensors[0].station_id, published_at=None)
    return unpublished.exists() or any(abs(mend.shift) > LONGEST_SHIFT for mend in record.corrections)


def published_months(record: Record) -> list[int]:
    blocks = Block.objects.filter(
        sensor__in=record.sensors, month__range=(month_of(record.first), record.last)
    )
    return list(blocks.order_by("month").values_list("month", flat=True).distinct())


def holes(record: Record) -> set[int]:
    """Months that would pass for gaps if they were left unpublished between others."""
    published = published_months(record)
    return set(months_between(published[0], record.last)).difference(published) if published else set()


def periods_left(cleaner: Cleaner, record: Record, cleaned: list[int]) -> list[tuple[int, int, int]]:
    """What is still stale once a slice is published."""
    if cleaned[0] == stale_months(cleaner, record)[0]:
        return []
    last = month_of(cleaned[0], -2)  # a period reaches a month beyond its end
    return [
        (min(start, last), min(end, last), cleaner.revision)
        for start, end in stale_periods(cleaner, record)
        if month_of(start) <= cleaned[0]
    ]
