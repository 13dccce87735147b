"""The experts' verdicts over the model's."""

from functools import partial

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Flag, Known, Reason, Series, State, Verdicts
from cleaning.pipeline.label_kinds import reason_for
from cleaning.pipeline.label_masks import Judgements, LabelMasks, known_from, label_masks, lookup, masks_by
from cleaning.pipeline.own_labels import rows_labelled, rows_stamped
from cleaning.pipeline.sensors import limits_of
from cleaning.results.span import SensorResults, Span
from stations.clock import from_seconds

FLAG_OF_STATE = np.array([Flag.NOT_EVALUATED, Flag.GOOD, Flag.GOOD, Flag.SUSPECT, Flag.FAIL], np.uint8)


def overlay(span: Span, judgements: Judgements) -> Span:
    if not (judgements.labels or judgements.reviews):
        return span
    own = {column: _overlay_own(span, column, judgements) for column in span.own}
    on_grid = span.on_grid(judgements)
    return _overlay(span, label_masks(span.series, span.sensors, on_grid), on_grid)._replace(own=own)


def _overlay_own(span: Span, column: int, judgements: Judgements) -> SensorResults:
    rows, verdicts, withheld, by_expert, _ = span.own[column]
    if not len(rows.seconds):
        return span.own[column]
    sensors, step = [span.sensors[column]], span.series.step
    period = from_seconds(rows.seconds[0] - step), from_seconds(rows.seconds[-1] + step)
    locate = partial(rows_labelled, rows, step=step), partial(rows_stamped, rows)
    masks = masks_by(*locate, period, len(rows.seconds), sensors, judgements)
    as_column = Verdicts._make(array[:, None] for array in verdicts)
    by_row = Span(sensors, Series(0, 1, rows.raw[:, None]), as_column, withheld[:, None], by_expert[:, None])
    return _overlay(by_row, masks, judgements).of(0)._replace(rows=rows)


def _overlay(span: Span, masks: LabelMasks, judgements: Judgements) -> Span:
    own = span.verdicts
    known = known_from(masks, judgements)
    # A wide "good" label must not publish a -6999 as a temperature.
    obvious = obvious_faults(span.series.values, limits_of(span.sensors)) != Reason.NONE
    decided = (known != Known.UNREVIEWED) & (own.flag != Flag.MISSING) & ~obvious
    refused = decided & (known == Known.FAULTY)

    grades = [State.__members__.get(label.grade.upper(), State.NONE) for label in judgements.labels]
    graded = lookup(masks, grades, State.NONE)
    if_unlabelled = np.where(own.state == State.VERY_GOOD, own.state, np.uint8(State.GOOD))
    state = np.where(decided, np.where(graded == State.NONE, if_unlabelled, graded), own.state)
    named = lookup(masks, [reason_for(label.kind) for label in judgements.labels], Reason.NONE)
    reason = np.where(decided, named * refused, own.reason)

    # Until a worker has estimated without the reading, no estimate is better than one that leans on it.
    pending = refused & (~own.refused | (own.reason == Reason.DISAGREE)) & ~span.withheld
    estimate, sd = (np.where(pending, np.float32(np.nan), array) for array in (own.estimate, own.estimate_sd))
    flag = np.where(decided, FLAG_OF_STATE[state], own.flag)
    verdicts = Verdicts(flag, state, reason, own.fault_probability, estimate, sd)
    return span._replace(verdicts=verdicts, by_expert=decided)
