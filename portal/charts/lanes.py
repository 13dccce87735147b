"""Each sensor's lane: all of its episodes and the labels in force, merged to what a screen can show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from cleaning.models import Episode, Label, Review
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.results.correction_sets import labels_in_force
from portal.charts.clock import wall_seconds
from stations.models import Sensor, Station

CELLS = 1000
GRADES = {"very_bad": "bad", "bad": "bad", "good": "good", "very_good": "good", "unscored": "unscored"}
# "brief" is an episode under a cell long. Hundreds of them must not look like one long fault.
NAMES = ("", "question", "brief", "episode", "bad", "good", "unscored")

Stroke = tuple[int | None, datetime, datetime, str]  # a sensor's id, the ends, and one of NAMES
Lane = dict[str, list[list[int]]]


def lanes(station: Station, sensors: list[Sensor], start: datetime, end: datetime) -> dict[int, Lane]:
    within = {"sensor__station": station, "end__gte": start, "start__lte": end}
    episodes = Episode.singles.filter(**within).exclude(verdict=Episode.Verdict.REJECTED)
    cell = (end - start) / CELLS
    half = timedelta(seconds=station.step / 2)  # so that one reading has a width
    ends = {
        status: episodes.filter(Episode.has_status(status)).values_list("sensor", "start", "end")
        for status in Episode.Status
    }
    suspected: list[Stroke] = [
        (pk, first - half, last + half, "brief" if last - first + 2 * half < cell else "episode")
        for pk, first, last in ends[Episode.Status.FLAGGED]
    ]
    suspected += [
        (pk, first - half, last + half, "question") for pk, first, last in ends[Episode.Status.QUESTION]
    ]
    labelled: list[Stroke] = [
        (pk, one.start - half, one.end + half, GRADES[one.grade])
        for one in labels_within(station, start, end)
        for pk in (one.sensor_id, one.partner_id)
    ]
    seconds = np.linspace(start.timestamp(), end.timestamp(), CELLS + 1).astype(np.int64)
    edges = wall_seconds(seconds, station).tolist()
    found: dict[int, Lane] = {sensor.pk: {name: [] for name in NAMES[1:]} for sensor in sensors}
    for strokes in (sorted(suspected, key=lambda stroke: NAMES.index(stroke[3])), labelled):
        cells = cells_under(strokes, start, end)
        for pk, lane in found.items():
            for first, stop in runs(cells[pk]):
                lane[NAMES[cells[pk][first]]].append([edges[first], edges[stop]])
    return found


def labels_within(station: Station, start: datetime, end: datetime) -> list[LabelSpan]:
    """As in the results, the label changed last is in force, and a simulated one overrides nothing."""
    labels = Label.objects.filter(sensor__station=station, removed=False, end__gte=start, start__lte=end)
    labels = labels.order_by("updated_at", "pk")
    simulated = map(LabelSpan._make, labels.filter(simulated=True).values_list(*LabelSpan._fields))
    real = labels_in_force(station.pk, labels.filter(simulated=False), Review.objects.none())
    return [one for one in (*simulated, *real) if one.end >= start and one.start <= end]


def cells_under(strokes: Iterable[Stroke], start: datetime, end: datetime) -> dict[int | None, np.ndarray]:
    """Later ones cover earlier ones, and the briefest still takes a cell."""
    cells: dict[int | None, np.ndarray] = defaultdict(lambda: np.zeros(CELLS, np.uint8))
    for pk, *ends, name in strokes:
        first, last = (min(max(int(CELLS * ((one - start) / (end - start))), 0), CELLS - 1) for one in ends)
        cells[pk][first : last + 1] = NAMES.index(name)
    return cells


def runs(cells: np.ndarray) -> Iterator[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(cells, prepend=0, append=0)).tolist()
    return ((first, stop) for first, stop in pairwise(changes) if cells[first])
