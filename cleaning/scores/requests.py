from datetime import datetime

from cleaning import queue
from cleaning.models import Job
from stations.clock import EARLIEST, LATEST
from stations.models import Station


def rescore_if_reviewed(station: Station, start: datetime = EARLIEST, end: datetime = LATEST) -> None:
    if station.reviews.filter(removed=False, end__gte=start, start__lte=end).exists():
        queue.enqueue(Job.Kind.SCORE, station)
