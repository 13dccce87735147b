from datetime import datetime

from django.db import transaction

from cleaning import queue
from cleaning.models import Cleaner, Job
from stations import rows
from stations.clock import EARLIEST, LATEST
from stations.models import Station

MOST_LIVE_STEPS = 40_000


@transaction.atomic
def mark_stale(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    """Have this period cleaned again, with all that depends on it."""
    cleaner = Cleaner.locked(station)
    cleaner.stale_from = min(start, cleaner.stale_from or start)
    cleaner.stale_until = max(end, cleaner.stale_until or end)
    cleaner.revision += 1
    cleaner.save(update_fields=["stale_from", "stale_until", "revision"])
    first, last = rows.extent(list(station.sensors.all())) or (0, 0)
    steps = min((end - start).total_seconds(), (last - first) / 1000) / station.step
    queue.enqueue(Job.Kind.CLEAN, station, live=steps <= MOST_LIVE_STEPS)
