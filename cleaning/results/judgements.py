"""A station's stored labels, reviews and field log, as the pipeline takes them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from cleaning.models import Label, Review
from cleaning.pipeline.corrections import Mend
from cleaning.pipeline.label_masks import Judgements, LabelSpan
from cleaning.results.correction_sets import labels_in_force
from stations.clock import EARLIEST, LATEST
from stations.deployments import Absence, absences_at, count_readings, events_of
from stations.models import Event, Sensor

MARGIN = timedelta(days=1)  # a label between two steps belongs to the nearer


def judgements_of(
    station_id: int,
    start: datetime = EARLIEST,
    end: datetime = LATEST,
    *,
    with_simulated: bool = False,
    corrections: Sequence[Mend] | None = None,
) -> Judgements:
    """Time out of the field comes as labels, beneath the real ones."""
    since, until = start - MARGIN, end + MARGIN
    wanted: dict[str, Any] = {"removed": False, "end__gte": since, "start__lte": until}
    if not with_simulated:
        wanted["simulated"] = False
    labels = Label.objects.filter(sensor__station=station_id, **wanted).order_by("updated_at", "pk")
    reviews = Review.objects.filter(station=station_id, **wanted)
    events = events_of(station_id)
    absences = [one for one in absences_at(station_id, events) if one.until >= since and one.since <= until]
    spans = labels_in_force(station_id, labels, reviews, corrections)
    reviewed = list(reviews.values_list("start", "end"))
    return Judgements(indoor_spans(absences) + spans, reviewed, changes_in(station_id, events))


def indoor_spans(absences: Sequence[Absence]) -> list[LabelSpan]:
    return [
        LabelSpan(absence.sensor.pk, None, *absence.stamps, Label.Grade.VERY_BAD.value, "indoors")
        for absence in absences
        if not _falls_between_readings(absence)
    ]


def _falls_between_readings(absence: Absence) -> bool:
    """As a label it would take the nearest reading, which was made in the field."""
    (start, end), step = absence.stamps, absence.sensor.step
    is_brief = not step or end - start < timedelta(seconds=step)
    return is_brief and not count_readings(absence.sensor, start, end)


def changes_in(station_id: int, events: Sequence[Event]) -> list[tuple[int, datetime, bool]]:
    changing = [one for one in events if one.kind in Event.CHANGING]
    every = Sensor.objects.filter(station=station_id).values_list("pk", flat=True)
    return [
        (pk, one.time, one.kind == Event.Kind.MOVED)
        for one in changing
        for pk in ([one.sensor_id] if one.sensor_id else every)
    ]
