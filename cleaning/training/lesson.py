"""What a model is trained on, and what is kept back to judge it by."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import DAY, Codes, Known, Mask, Model, Series
from cleaning.dbn.registry import model_class
from cleaning.labels.painting import Judgements, known_from, paint
from cleaning.models import TrainedModel
from cleaning.results.inference import usable_counts
from cleaning.results.span import limits_of
from cleaning.training.policy import readings_needed
from stations.clock import to_seconds
from stations.models import Sensor

WEEK = 7 * DAY
# Always the same weeks of the calendar: every season stays in training, and successive
# versions are compared on time that neither has seen.
HELD_OUT_WEEK = 4

Periods = list[tuple[int, int]]


class Lesson(NamedTuple):
    sensors: list[Sensor]
    series: Series  # with the held-out periods blank
    known: Codes
    held_out: Periods

    def teach(self, name: str) -> Model:
        return model_class(name).train(self.series, limits_of(self.sensors), self.known)


def prepare(
    series: Series, sensors: list[Sensor], judgements: Judgements, held_out: Periods | None = None
) -> Lesson:
    painted = paint(series, sensors, judgements)
    if held_out is None:
        held_out = choose_held_out(series, sensors, painted.reviewed.max(axis=1))
    hidden = within(series, held_out)
    known = known_from(painted, judgements)
    known[hidden] = Known.UNREVIEWED
    return Lesson(sensors, blanked(series, hidden), known, held_out)


def choose_held_out(series: Series, sensors: list[Sensor], reviewed: Mask) -> Periods:
    """Every fourth week of reviewed time, unless a sensor would be left with too little to learn from."""
    hidden = reviewed & (series.times // WEEK % HELD_OUT_WEEK == 0)
    needed = readings_needed(series.step)
    before, after = usable_counts(series, sensors), usable_counts(blanked(series, hidden), sensors)
    if any(left < needed <= had for had, left in zip(before, after, strict=True)):
        return []
    edges = np.flatnonzero(np.diff(hidden, prepend=False, append=False))
    return list(zip(series.times[edges[::2]].tolist(), series.times[edges[1::2] - 1].tolist(), strict=True))


def blanked(series: Series, rows: Mask) -> Series:
    return series._replace(values=np.where(rows[:, None], np.nan, series.values))


def within(series: Series, periods: Iterable[Sequence[int]]) -> Mask:
    times, inside = series.times, np.zeros(len(series.values), bool)
    for first, last in periods:
        inside[times.searchsorted(first) : times.searchsorted(last, "right")] = True
    return inside


def trained_on(model: TrainedModel, series: Series) -> Mask:
    """The rows of the series that the model saw in training."""
    whole = [(to_seconds(model.first), to_seconds(model.last))]
    return within(series, whole) & ~within(series, model.held_out)
