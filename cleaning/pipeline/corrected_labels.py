"""What is left of a label or a review once the values that it was given to have been corrected.

Nobody has vouched for the new values, so "good" lapses. "Bad" lapses where a correction mends that kind of
fault. Any other "bad" stays, and also follows its readings to another time or sensor.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime

from cleaning.pipeline.corrections import Kind, Mend, Stretch, changed_between, only_in, without
from cleaning.pipeline.label_kinds import FAULTY_GRADES, UNSCORED, usual_name
from cleaning.pipeline.label_masks import LabelSpan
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


def label_now(label: LabelSpan, seen: Sequence[Mend], now: Sequence[Mend]) -> list[LabelSpan]:
    if seen == now or label.grade == UNSCORED:
        return [label]
    ends = to_seconds(label.start), to_seconds(label.end)
    whole = [Stretch(sensor, *ends) for sensor in (label.sensor_id, label.partner_id) if sensor is not None]
    if label.grade in FAULTY_GRADES:
        left = _still_bad(whole, usual_name(label.kind), only_in(seen, now), only_in(now, seen))
    else:
        left = _cut(whole, changed_between(seen, now))
    return [label] if left == whole else [_as_label(part, label.grade, label.kind) for part in left]


def unreviewed(reviews: Sequence[SeenReview], now: Sequence[Mend]) -> list[LabelSpan]:
    """No verdict, wherever every review was of other values."""
    lapsed: list[Stretch] = []
    standing: list[Stretch] = []
    changes = [changed_between(seen, now) for _, _, seen in reviews]
    sensors = sorted({one.sensor for changed in changes for one in changed})
    for (start, end, _), changed in zip(reviews, changes, strict=True):
        whole = [Stretch(sensor, to_seconds(start), to_seconds(end)) for sensor in sensors]
        lapsed, standing = lapsed + whole, standing + _cut(whole, changed)
    return [_as_label(part, UNSCORED, "") for part in _cut(lapsed, standing)]


def _still_bad(parts: list[Stretch], kind: str, undone: list[Mend], made: list[Mend]) -> list[Stretch]:
    # An undone shift moves readings back from where it had put them.
    back = [
        one._replace(start=one.start + one.shift, end=one.end + one.shift, shift=-one.shift) for one in undone
    ]
    mending = [one for one in made if kind in MENDED[one.kind]]
    moving = sorted((one for one in made if one not in mending), key=lambda one: one.kind != Kind.SHIFT)
    for mend in sorted(back, key=lambda one: one.kind == Kind.SHIFT) + moving:
        if kind not in MENDED[mend.kind]:
            parts = parts + list(_followed(parts, mend))
    return _cut(parts, [Stretch(sensor, one.start, one.end) for one in mending for sensor in one.sensors])


def _followed(parts: list[Stretch], mend: Mend) -> Iterator[Stretch]:
    for sensor, start, end in parts if mend.kind in (Kind.SHIFT, Kind.EXCHANGE) else ():
        if sensor in mend.sensors and (first := max(start, mend.start)) <= (last := min(end, mend.end)):
            other = next((one for one in mend.sensors if one != sensor), sensor)
            yield Stretch(other, first + mend.shift, last + mend.shift)


def _cut(parts: list[Stretch], holes: Sequence[Stretch]) -> list[Stretch]:
    return [
        Stretch(sensor, *part)
        for sensor, start, end in parts
        for part in without(start, end, (hole[1:] for hole in holes if hole.sensor == sensor))
    ]


def _as_label(part: Stretch, grade: str, kind: str) -> LabelSpan:
    return LabelSpan(part.sensor, None, from_seconds(part.start), from_seconds(part.end), grade, kind)
