"""The experts' verdicts over the model's.

`withheld` marks the readings whose estimate was made without them. Each function returns the verdicts, and
where an expert decided them.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cleaning.dbn.checks import PLATEAU_EXTREME, obvious_faults
from cleaning.dbn.interface import Flag, Known, Mask, Reason, Series, State, Verdicts
from cleaning.pipeline.label_kinds import reason_for
from cleaning.pipeline.label_masks import Judgements, LabelMasks, known_from, label_masks, lookup, masks_by
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_labels import rows_labelled, rows_stamped
from cleaning.pipeline.sensors import AnySensor, limits_of
from stations.clock import from_seconds

FLAG_OF_STATE = np.array([Flag.NOT_EVALUATED, Flag.GOOD, Flag.GOOD, Flag.SUSPECT, Flag.FAIL], np.uint8)


def overlay_grid(
    series: Series, sensors: Sequence[AnySensor], model: Verdicts, withheld: Mask, judgements: Judgements
) -> tuple[Verdicts, Mask]:
    """The labels must lie on the grid: see `own_labels.on_slots`."""
    return _overlay(series, sensors, model, withheld, label_masks(series, sensors, judgements), judgements)


def overlay_rows(
    rows: OwnRows, step: int, sensor: AnySensor, model: Verdicts, withheld: Mask, judgements: Judgements
) -> tuple[Verdicts, Mask]:
    """On one sensor's own rows, where arrays have one dimension. `step` is the grid's."""
    if not (len(rows.seconds) and (judgements.labels or judgements.reviews)):
        return model, np.zeros(len(rows.seconds), bool)
    period = from_seconds(rows.seconds[0] - step), from_seconds(rows.seconds[-1] + step)
    locate = partial(rows_labelled, rows, step=step), partial(rows_stamped, rows)
    masks = masks_by(*locate, period, len(rows.seconds), [sensor], judgements)
    series, as_column = Series(0, 1, rows.raw[:, None]), Verdicts._make(array[:, None] for array in model)
    verdicts, decided = _overlay(series, [sensor], as_column, withheld[:, None], masks, judgements)
    return Verdicts._make(array[:, 0] for array in verdicts), decided[:, 0]


def _overlay(
    series: Series,
    sensors: Sequence[AnySensor],
    model: Verdicts,
    withheld: Mask,
    masks: LabelMasks,
    judgements: Judgements,
) -> tuple[Verdicts, Mask]:
    known = known_from(masks, judgements)
    # A wide "good" label must not publish a -6999 as a temperature.
    obvious = obvious_faults(series.values, limits_of(sensors)) != Reason.NONE
    obvious |= (series.values < PLATEAU_EXTREME) & (model.flag == Flag.FAIL)  # possible, but not at this site
    decided = (known != Known.UNREVIEWED) & (model.flag != Flag.MISSING) & ~obvious
    refused = decided & (known == Known.FAULTY)

    grades = [State.__members__.get(label.grade.upper(), State.NONE) for label in judgements.labels]
    graded = lookup(masks, grades, State.NONE)
    if_unlabelled = np.where(model.state == State.VERY_GOOD, model.state, np.uint8(State.GOOD))
    state = np.where(decided, np.where(graded == State.NONE, if_unlabelled, graded), model.state)
    named = lookup(masks, [reason_for(label.kind) for label in judgements.labels], Reason.NONE)
    reason = np.where(decided, named * refused, model.reason)

    # Until a worker has estimated without the reading, no estimate is better than one that leans on it.
    pending = refused & ~withheld & (~model.suspected | model.keeps(series.values))
    estimate, sd = (np.where(pending, np.float32(np.nan), one) for one in (model.estimate, model.estimate_sd))
    flag = np.where(decided, FLAG_OF_STATE[state], model.flag)
    return Verdicts(flag, state, reason, model.fault_probability, estimate, sd), decided
