"""Laying labels and reviews on the grid."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Codes, Known, Mask, Reason, Series
from cleaning.pipeline.label_kinds import FAULTY_GRADES, UNSCORED, reason_for
from cleaning.pipeline.rows import rows_between
from cleaning.pipeline.sensors import AnySensor
from stations.clock import from_seconds

NO_LABEL = -1
SORTS = {Reason.UNKNOWN: Known.FAULTY, Reason.DISAGREE: Known.FAULTY, Reason.CLOCK: Known.OF_CLOCK}
SORTS |= dict.fromkeys((Reason.OFFSET, Reason.DRIFT, Reason.GAIN, Reason.SUN, Reason.COPY), Known.OF_LEVEL)
SORT_OF_REASON = np.array([SORTS.get(reason, Known.PASSING) for reason in Reason], np.uint8)


class LabelSpan(NamedTuple):
    sensor_id: int
    partner_id: int | None  # a swap's other sensor
    start: datetime
    end: datetime  # included
    grade: str
    kind: str


class Judgements(NamedTuple):
    labels: list[LabelSpan]  # the most recently changed last
    reviews: list[tuple[datetime, datetime]]
    changes: Sequence[tuple[int, datetime, bool]] = ()  # a sensor's id, when, and whether it was a move


class LabelMasks(NamedTuple):
    label: NDArray[np.int32]  # the position in Judgements.labels of the one in force, or NO_LABEL
    reviewed: Mask
    unscored: Mask


def label_rows(series: Series, start: datetime, end: datetime) -> slice:
    """A label that holds no step, as on one reading stamped off the grid, takes the nearest."""
    if (series.start - start.timestamp()) % series.step > (end - start).total_seconds():
        nearest = round(((start.timestamp() + end.timestamp()) / 2 - series.start) / series.step)
        start = end = from_seconds(series.start + nearest * series.step)
    return rows_between(series, start, end)


def label_masks(series: Series, sensors: Sequence[AnySensor], judgements: Judgements) -> LabelMasks:
    since = from_seconds(series.start - series.step)
    until = from_seconds(series.start + len(series.values) * series.step)
    locate = partial(label_rows, series), partial(rows_between, series)
    return masks_by(*locate, (since, until), len(series.values), sensors, judgements)


def masks_by(
    labelled: Callable[[datetime, datetime], slice],
    reviewed: Callable[[datetime, datetime], slice],
    period: tuple[datetime, datetime],
    length: int,
    sensors: Sequence[AnySensor],
    judgements: Judgements,
) -> LabelMasks:
    """From the rows that each label and review takes. Where labels overlap, the newest is in force."""
    shape, (since, until) = (length, len(sensors)), period
    masks = LabelMasks(
        np.full(shape, NO_LABEL, np.int32, order="F"),
        np.zeros(shape, bool, order="F"),
        np.zeros(shape, bool, order="F"),
    )
    for start, end in judgements.reviews:
        masks.reviewed[reviewed(start, end)] = True
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    for position, label in enumerate(judgements.labels):
        if label.end < since or label.start > until:
            continue
        rows = labelled(label.start, label.end)
        for column in (columns[pk] for pk in (label.sensor_id, label.partner_id) if pk in columns):
            if label.grade == UNSCORED:
                masks.unscored[rows, column] = True
            else:
                masks.label[rows, column] = position
    return masks


def lookup(painted: LabelMasks, by_label: Sequence[int], otherwise: int) -> Codes:
    """For each cell, its label's entry. NO_LABEL, being -1, finds `otherwise` at the end."""
    return np.array([*by_label, otherwise], np.uint8)[painted.label]


def known_from(painted: LabelMasks, judgements: Judgements) -> Codes:
    grades = [Known.FAULTY if label.grade in FAULTY_GRADES else Known.SOUND for label in judgements.labels]
    known = lookup(painted, grades, Known.UNREVIEWED)
    known[(painted.label == NO_LABEL) & painted.reviewed & ~painted.unscored] = Known.SOUND
    return known


def reasons_from(painted: LabelMasks, judgements: Judgements) -> Codes:
    return lookup(painted, [reason_for(label.kind) for label in judgements.labels], Reason.NONE)


def labelled_good(series: Series, sensors: Sequence[AnySensor], judgements: Judgements) -> Mask:
    """By a label, and not only by a review."""
    return known_codes(series, sensors, judgements._replace(reviews=[])) == Known.SOUND


def sorted_codes(series: Series, sensors: Sequence[AnySensor], judgements: Judgements) -> Codes:
    """For a survey, which must not take a confirmed spike to mean that the years around it are wrong."""
    masks = label_masks(series, sensors, judgements)
    known = known_from(masks, judgements)
    codes = np.where(known == Known.FAULTY, SORT_OF_REASON[reasons_from(masks, judgements)], known)
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    # A move comes last, as a sensor may be replaced at the same visit.
    for pk, moment, is_move in sorted(judgements.changes, key=lambda change: change[2]):
        row = math.ceil((moment.timestamp() - series.start) / series.step)
        if pk in columns and 0 < row < len(codes):
            codes[row, columns[pk]] = Known.MOVED if is_move else Known.REPLACED
    return codes


def known_codes(series: Series, sensors: Sequence[AnySensor], judgements: Judgements) -> Codes:
    return known_from(label_masks(series, sensors, judgements), judgements)
