"""The experts' verdicts over the model's."""

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Flag, Known, Reason, State, Verdicts
from cleaning.pipeline.label_kinds import reason_for
from cleaning.pipeline.label_masks import Judgements, known_from, label_masks, lookup
from cleaning.pipeline.sensors import limits_of
from cleaning.results.span import Span

FLAG_OF_STATE = np.array([Flag.NOT_EVALUATED, Flag.GOOD, Flag.GOOD, Flag.SUSPECT, Flag.FAIL], np.uint8)


def overlay(span: Span, judgements: Judgements) -> Span:
    if not (judgements.labels or judgements.reviews):
        return span
    own, masks = span.verdicts, label_masks(span.series, span.sensors, judgements)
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
