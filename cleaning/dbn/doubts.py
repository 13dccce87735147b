"""Spans that the model let pass, but in which a sensor strays from its references for days.

A long fault is partly learned as normal, so what is left of it may be slight beside the daily scatter. Its
size in degrees foretells a fault better than its standard score does.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cleaning.dbn.days import Days, Usual
from cleaning.dbn.interface import Codes, Floats, Known, Mask, Series
from stations.clock import DAY


class Doubting(NamedTuple):
    least_days: int = 20  # to know what is usual
    usual_sds: tuple[float, ...] = (0.4, 0.9, 1.8)  # a day further out adds to a span, a nearer one takes
    most_sds: float = 4.0  # so that a few wild days make no span
    least_evidence: float = 8.0
    least_degrees: float = 0.8
    even_degrees: tuple[float, float] = (12.0, 25.0)  # of level and of swing, for even odds of a fault
    edge_days: int = 20
    gap: int = 20 * DAY
    most: int = 6  # for each sensor, of each sort


DOUBTING = Doubting()


class Doubt(NamedTuple):
    sensor: int
    start: int  # seconds since 1970
    end: int  # included
    is_swing: bool  # its departures swing more than usual; otherwise their level is off
    size: float  # °C more than usual
    readings: int
    probability: float


def find_doubts(departures: Series, flagged: Mask, known: Codes) -> Iterator[Doubt]:
    is_good = np.isfinite(departures.values) & ~flagged & (known < Known.FAULTY)
    good_sensors = is_good.sum(axis=1)
    for sensor in np.flatnonzero(is_good.any(axis=0)).tolist():
        days, own = Days.of(departures, sensor), known[:, sensor]
        is_open = days.share(flagged[:, sensor] | (own != Known.UNREVIEWED)) < 0.5
        is_vouched = days.share(own == Known.SOUND) > 0.5
        # Left alone on its mast it has other stations for references, and strays further from those.
        is_alone = days.share(good_sensors == is_good[:, sensor]) > 0.5
        for alike in (is_alone, ~is_alone):
            if (is_usual := alike & (is_open | is_vouched)).sum() >= DOUBTING.least_days:
                yield from _doubts(sensor, days, Usual.of(days.features[:, is_usual]), is_open & alike)


def _doubts(sensor: int, days: Days, usual: Usual, is_open: Mask) -> Iterator[Doubt]:
    is_open = is_open & (np.diff(days.starts, prepend=days.starts[0]) <= DOUBTING.gap)
    level, swing = np.clip(usual.scores(days.features), -DOUBTING.most_sds, DOUBTING.most_sds)
    candidates = [
        (scores[span].sum() ** 2 / len(scores[span]), span, scores, is_swing)
        for scores, is_swing in ((level, False), (-level, False), (swing, True))
        for sds in DOUBTING.usual_sds
        for span in _best_spans(np.where(is_open, scores - sds, -np.inf))
    ]
    for _, span, scores, is_swing in sorted(candidates, key=lambda one: -one[0]):
        size = usual.degrees_from(np.median(days.features[:, span], axis=1))[int(is_swing)]
        if is_open[span].all() and abs(size) >= DOUBTING.least_degrees:
            is_open[span] = False
            ends, readings = (
                (int(days.starts[span][0]), int(days.ends[span][-1])),
                int(days.counts[span].sum()),
            )
            odds = abs(size) / DOUBTING.even_degrees[is_swing] * _abruptness(scores, span)
            yield Doubt(sensor, *ends, is_swing, round(size, 1), readings, round(odds / (1 + odds), 2))


def _abruptness(scores: Floats, span: slice) -> float:
    """The share of its height that its edges rise by. A season comes gradually, and a fault at once."""
    own, days = scores[span], DOUBTING.edge_days
    before, after = scores[max(span.start - days, 0) : span.start], scores[span.stop : span.stop + days]
    rises = [
        inner.mean() - outer.mean()
        for inner, outer in ((own[:days], before), (own[-days:], after))
        if len(outer)
    ]
    return float(np.clip(np.mean(rises or 0) / own.mean(), 0.3, 1.2) ** 2)


def _best_spans(gains: Floats) -> Iterator[slice]:
    """The runs of days with the greatest sums, the best first."""
    barrier = -DOUBTING.most_sds * len(gains)
    gains = np.maximum(gains, barrier)
    for _ in range(DOUBTING.most):
        total = np.append(0, gains.cumsum())
        stop = int((total - np.minimum.accumulate(total)).argmax())
        first = int(total[: stop + 1].argmin())
        if total[stop] - total[first] < DOUBTING.least_evidence:
            return
        yield slice(first, stop)
        gains[first:stop] = barrier
