"""What is left of a label or a review once the values that it was given to have been corrected.

Nobody has vouched for the new values, so "good" lapses. "Bad" lapses where a correction mends that kind of
fault. Any other "bad" stays, and also follows its readings to another time or sensor.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from types import MappingProxyType
from typing import NamedTuple

from cleaning.pipeline.corrections import Kind, Mend, Stretch, changed_between, only_in
from cleaning.pipeline.label_kinds import FAULTY_GRADES, UNSCORED, usual_name
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.pipeline.moves import cut, followed, moved, spans_of, widened
from stations.clock import from_seconds, to_seconds

OF_LEVEL = ("offset", "drift", "gain", "disagree")
MENDED: dict[str, tuple[str, ...]] = {
    Kind.OFFSET: OF_LEVEL,
    Kind.DRIFT: OF_LEVEL,
    Kind.GAIN: OF_LEVEL,
    Kind.UNIT: ("unit", "range", *OF_LEVEL),
    Kind.SHIFT: ("clock",),
    Kind.EXCHANGE: ("swap", "disagree"),
}

SeenReview = tuple[datetime, datetime, Sequence[Mend]]  # with the corrections that its author saw


class Spacing(NamedTuple):
    """How a station's rows lie, in seconds."""

    step: int = 0
    slack: Mapping[int, int] = MappingProxyType({})  # for `widened`


EVERY_SECOND = Spacing()


def label_now(
    label: LabelSpan, seen: Sequence[Mend], now: Sequence[Mend], spacing: Spacing = EVERY_SECOND
) -> list[LabelSpan]:
    """`seen` are the corrections that its author saw."""
    if seen == now or label.grade == UNSCORED:
        return [label]
    whole = stretches_of(label)
    if label.grade in FAULTY_GRADES:
        left = _still_bad(whole, usual_name(label.kind), seen, now, spacing.slack)
    elif (left := cut(whole, _changed_rows(seen, now, spacing))) != whole:
        # A sliver between two rows would take the nearer, which may be a corrected one.
        left = [part for part in left if part.end - part.start + 1 >= spacing.step]
    return [label] if left == whole else [_as_label(part, label.grade, label.kind) for part in left]


def stretches_of(label: LabelSpan) -> list[Stretch]:
    ends = to_seconds(label.start), to_seconds(label.end)
    return [Stretch(sensor, *ends) for sensor in (label.sensor_id, label.partner_id) if sensor is not None]


def unreviewed(
    reviews: Sequence[SeenReview], now: Sequence[Mend], spacing: Spacing = EVERY_SECOND
) -> list[LabelSpan]:
    """No verdict, wherever every review was of other values."""
    lapsed: list[Stretch] = []
    standing: list[Stretch] = []
    changes = [_changed_rows(seen, now, spacing) for _, _, seen in reviews]
    sensors = sorted({one.sensor for changed in changes for one in changed})
    for (start, end, _), changed in zip(reviews, changes, strict=True):
        whole = [Stretch(sensor, to_seconds(start), to_seconds(end)) for sensor in sensors]
        lapsed, standing = lapsed + whole, standing + cut(whole, changed)
    return [_as_label(part, UNSCORED, "") for part in cut(lapsed, standing)]


def _changed_rows(seen: Sequence[Mend], now: Sequence[Mend], spacing: Spacing) -> list[Stretch]:
    changed = changed_between(seen, now)
    return widened(changed, spacing.slack) if any(one.moves for one in (*seen, *now)) else changed


def _still_bad(
    parts: list[Stretch], kind: str, seen: Sequence[Mend], now: Sequence[Mend], slack: Mapping[int, int]
) -> list[Stretch]:
    mending = [one for one in only_in(now, seen) if kind in MENDED[one.kind]]
    # A shift's span is as logged, and the label is where its author saw those readings.
    parts = cut(parts, moved(spans_of([one for one in mending if one.shift]), seen))
    parts += widened(followed(parts, seen, now), slack)
    return cut(parts, spans_of([one for one in mending if not one.shift]))


def _as_label(part: Stretch, grade: str, kind: str) -> LabelSpan:
    return LabelSpan(part.sensor, None, from_seconds(part.start), from_seconds(part.end), grade, kind)
