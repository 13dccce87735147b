"""What a model is trained on, and what is kept back to judge it by."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.history import spacing_of
from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Codes, Known, Mask, Model, Series, Surveying
from cleaning.dbn.registry import model_class
from cleaning.pipeline.judging import without
from cleaning.pipeline.label_masks import Judgements, known_from, label_masks, sorted_codes
from cleaning.pipeline.rows import within
from cleaning.pipeline.sensors import AnySensor, air_only, history_counts, limits_of
from stations.clock import DAY

WEEK = 7 * DAY
# Always the same weeks of the calendar: every season stays in training, and successive
# versions are compared on time that neither has seen.
HELD_OUT_WEEK = 4

Periods = list[tuple[int, int]]


class TrainingSet(NamedTuple):
    sensors: Sequence[AnySensor]
    series: Series  # with the held-out periods blank
    known: Codes
    held_out: Periods
    sorts: Codes | None = None  # `known`, with the sorts of fault and the field log's changes

    @property
    def sorted_codes(self) -> Codes:
        return self.known if self.sorts is None else self.sorts

    def train(self, name: str) -> Model:
        kind = model_class(name)
        known = self.sorted_codes if hasattr(kind, "surveying") else self.known
        return kind.train(self.series, limits_of(self.sensors), known)

    def train_for(self, name: str, whole: Series, judgements: Judgements) -> Model:
        """For cleaning all of `whole`: its lasting faults are found even in the time kept from training."""
        model = self.train(name)
        if not isinstance(model, Surveying) or (len(whole.values) == len(self.known) and not self.held_out):
            return model
        known = prepare(whole, self.sensors, judgements, self.held_out).sorted_codes
        return model.surveying(air_only(whole, self.sensors), limits_of(self.sensors), known)

    def teach(self, name: str) -> Model:
        """The name that `train` had in release 0.1."""
        return self.train(name)


def prepare(
    series: Series, sensors: Sequence[AnySensor], judgements: Judgements, held_out: Periods | None = None
) -> TrainingSet:
    masks = label_masks(series, sensors, judgements)
    if held_out is None:
        held_out = choose_held_out(series, sensors, masks.reviewed.max(axis=1))
    hidden = within(series, held_out)
    known, sorts = known_from(masks, judgements), sorted_codes(series, sensors, judgements)
    known[hidden] = sorts[hidden[:, None] & (sorts < Known.REPLACED)] = Known.UNREVIEWED
    return TrainingSet(sensors, blanked(air_only(series, sensors), hidden), known, held_out, sorts)


def choose_held_out(series: Series, sensors: Sequence[AnySensor], reviewed: Mask) -> Periods:
    """Every fourth week of reviewed time, unless a sensor would be left with too little to learn from."""
    hidden = reviewed & (series.times // WEEK % HELD_OUT_WEEK == 0)
    before, after = history_counts(series, sensors), history_counts(blanked(series, hidden), sensors)
    months = [MINIMUM_HISTORY_DAYS * DAY // spacing_of(own, series.step) for own in series.values.T]
    if any(left < min(had, month) for had, left, month in zip(before, after, months, strict=True)):
        return []
    edges = np.flatnonzero(np.diff(hidden, prepend=False, append=False))
    return list(zip(series.times[edges[::2]].tolist(), series.times[edges[1::2] - 1].tolist(), strict=True))


def blanked(series: Series, rows: Mask) -> Series:
    return without(series, rows[:, None])
