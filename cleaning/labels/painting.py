"""Laying labels and reviews on the grid."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Codes, Known, Mask, Series
from cleaning.models import Label, Review
from cleaning.results.span import rows_between
from stations.clock import EARLIEST, LATEST, from_seconds
from stations.models import Sensor

NO_LABEL = -1


class Judgements(NamedTuple):
    labels: list[Any]  # light rows with Label's field names, the most recently changed last
    reviews: list[tuple[datetime, datetime]]


class Painted(NamedTuple):
    label: NDArray[np.int32]  # the position in Judgements.labels of the one in force, or NO_LABEL
    reviewed: Mask
    unscored: Mask


def judgements_of(
    station_id: int, start: datetime = EARLIEST, end: datetime = LATEST, *, with_simulated: bool = False
) -> Judgements:
    margin = timedelta(days=1)  # a label between two steps belongs to the nearer
    wanted: dict[str, Any] = {"removed": False, "end__gte": start - margin, "start__lte": end + margin}
    if not with_simulated:
        wanted["simulated"] = False
    labels = Label.objects.filter(sensor__station=station_id, **wanted).order_by("updated_at", "pk")
    fields = ("sensor_id", "partner_id", "start", "end", "grade", "kind")
    reviews = Review.objects.filter(station=station_id, **wanted).values_list("start", "end")
    return Judgements(list(labels.values_list(*fields, named=True)), list(reviews))


def label_rows(series: Series, start: datetime, end: datetime) -> slice:
    """A label that holds no step, as on one reading stamped off the grid, takes the nearest."""
    if (series.start - start.timestamp()) % series.step > (end - start).total_seconds():
        nearest = round(((start.timestamp() + end.timestamp()) / 2 - series.start) / series.step)
        start = end = from_seconds(series.start + nearest * series.step)
    return rows_between(series, start, end)


def paint(series: Series, sensors: Sequence[Sensor], judgements: Judgements) -> Painted:
    """Where labels overlap, the most recently changed one is in force."""
    shape = series.values.shape
    painted = Painted(
        np.full(shape, NO_LABEL, np.int32, order="F"),
        np.zeros(shape, bool, order="F"),
        np.zeros(shape, bool, order="F"),
    )
    for start, end in judgements.reviews:
        painted.reviewed[rows_between(series, start, end)] = True
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    since, until = (
        from_seconds(series.start - series.step),
        from_seconds(series.start + shape[0] * series.step),
    )
    for position, label in enumerate(judgements.labels):
        if label.end < since or label.start > until:
            continue
        rows = label_rows(series, label.start, label.end)
        for column in (columns[pk] for pk in (label.sensor_id, label.partner_id) if pk in columns):
            if label.grade == Label.Grade.UNSCORED:
                painted.unscored[rows, column] = True
            else:
                painted.label[rows, column] = position
    return painted


def lookup(painted: Painted, by_label: Sequence[int], otherwise: int) -> Codes:
    """For each cell, its label's entry. NO_LABEL, being -1, finds `otherwise` at the end."""
    return np.array([*by_label, otherwise], np.uint8)[painted.label]


def known_from(painted: Painted, judgements: Judgements) -> Codes:
    grades = [Known.FAULTY if label.grade in Label.FAULTY else Known.SOUND for label in judgements.labels]
    known = lookup(painted, grades, Known.UNREVIEWED)
    known[(painted.label == NO_LABEL) & painted.reviewed & ~painted.unscored] = Known.SOUND
    return known


def known_codes(series: Series, sensors: Sequence[Sensor], judgements: Judgements) -> Codes:
    return known_from(paint(series, sensors, judgements), judgements)
