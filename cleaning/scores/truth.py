"""What the verdicts are scored against."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Mask, Reason
from cleaning.models import Label
from cleaning.pipeline.label_kinds import TRIVIAL, usual_name
from cleaning.pipeline.label_masks import Judgements, label_masks
from cleaning.pipeline.sensors import limits_of
from cleaning.results.span import Span

SOUND = ""


class Truth(NamedTuple):
    scored: Mask  # there is a reading, and it was reviewed
    faulty: Mask
    obvious: Mask  # a sentinel or an impossible value, which any check finds
    kind: NDArray[np.int32]  # a position in `kinds`
    kinds: list[str]


def truth_for(span: Span, judgements: Judgements) -> Truth:
    masks = label_masks(span.series, span.sensors, judgements)
    named = [usual_name(label.kind) if label.grade in Label.FAULTY else SOUND for label in judgements.labels]
    kinds = sorted({SOUND, *TRIVIAL, *named})
    kind = np.array([kinds.index(name) for name in [*named, SOUND]], np.int32)[masks.label]
    failed = obvious_faults(span.series.values, limits_of(span.sensors))
    # These are faulty whether or not anyone troubled to label them.
    for reason in (Reason.SENTINEL, Reason.RANGE):
        kind[failed == reason] = kinds.index(reason.name.lower())
    return Truth(
        scored=masks.reviewed & ~masks.unscored & ~np.isnan(span.series.values),
        faulty=kind != kinds.index(SOUND),
        obvious=np.isin(kind, [kinds.index(name) for name in TRIVIAL]),
        kind=kind,
        kinds=kinds,
    )
