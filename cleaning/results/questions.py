"""Marking in the blocks which of the model's flags are only questions.

A block holds the model's verdicts on one month, and an episode may span many. So questions are marked once
the episodes are known, and `reading.assemble` takes their flags away.
"""

from collections import defaultdict
from datetime import datetime

from cleaning.models import Block, Episode
from cleaning.results.months import month_of, months_between
from cleaning.results.record import Record
from stations.clock import to_seconds


def mark_questions(record: Record, since: datetime, until: datetime) -> set[int]:
    """In the blocks that hold any of this period. Returns the months that changed."""
    spans = defaultdict(list)
    questions = Episode.singles.filter(sensor__in=record.sensors, is_question=True)
    for sensor, *ends in questions.values_list("sensor", "start", "end"):
        first, last = (record.slot(to_seconds(end)) for end in ends)
        for month in months_between(first, last):
            spans[sensor, month].append([max(first, month), min(last, month_of(month, 1) - 1)])
    months = month_of(to_seconds(since)), to_seconds(until)
    blocks = Block.objects.filter(sensor__in=record.sensors, month__range=months)
    changed = set()
    for pk, sensor, month, marked in list(blocks.values_list("pk", "sensor", "month", "questions")):
        if marked != spans[sensor, month]:
            Block.objects.filter(pk=pk).update(questions=spans[sensor, month])
            changed.add(month)
    return changed
