"""Labels name readings by their own stamps, which may lie to either side of the grid's times."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from cleaning.pipeline.label_masks import Judgements, LabelSpan
from cleaning.pipeline.layout import OwnRows
from stations.clock import from_seconds, to_seconds


def rows_stamped(rows: OwnRows, start: datetime, end: datetime) -> slice:
    """Both ends included."""
    first = int(rows.seconds.searchsorted(to_seconds(start)))
    return slice(first, max(first, int(rows.seconds.searchsorted(to_seconds(end), "right"))))


def rows_labelled(rows: OwnRows, start: datetime, end: datetime, step: int) -> slice:
    """An end on the grid also takes the reading that is laid there: release 0.1 published it at that time."""
    stamped, since, until = rows_stamped(rows, start, end), to_seconds(start), to_seconds(end)
    first, stop = stamped.start, stamped.stop
    if first > 0 and rows.is_laid[first - 1] and rows.slots[first - 1] == since:
        first -= 1
    if stop < len(rows.slots) and rows.is_laid[stop] and rows.slots[stop] == until:
        stop += 1
    if first == stop and until - since < step:  # between two readings, it takes the nearer
        around = np.arange(max(first - 1, 0), min(first + 1, len(rows.slots)))
        distances = np.abs(2 * rows.seconds[around] - since - until)
        if len(around) and distances.min() <= step:
            first = int(around[distances.argmin()])
            stop = first + 1
    return slice(first, stop)


def on_slots(judgements: Judgements, rows: Mapping[int, OwnRows]) -> Judgements:
    """For the grid: each label is widened to its readings' slots. `rows` are by sensor id."""

    def widened(label: LabelSpan) -> LabelSpan | None:
        if (own := rows.get(label.sensor_id)) is None:
            return label
        stamped = rows_stamped(own, label.start, label.end)
        if stamped.start == stamped.stop:
            return label
        if not len(slots := own.slots[stamped][own.is_laid[stamped]]):
            return None  # the grid holds none of its readings
        start, end = from_seconds(slots[0]), from_seconds(slots[-1])
        return label._replace(start=min(start, label.start), end=max(end, label.end))

    labels = list(filter(None, map(widened, judgements.labels))) if rows else judgements.labels
    return judgements._replace(labels=labels)
