"""Spans that the model let pass, but in which a sensor strays from its references for days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cleaning.dbn.days import Days, Usual
from cleaning.dbn.interface import Floats, Mask, Series
from stations.clock import DAY


class Doubting(NamedTuple):
    least_days: int = 20  # that it let pass, to know what is usual
    usual_sds: float = 1.8  # a day further out than this adds to a span, and a nearer one takes from it
    most_sds: float = 5.0  # so that a few wild days make no span
    least_evidence: float = 8.0
    even_evidence: float = 90.0  # at which a span is as likely a fault as not
    least_degrees: float = 0.8
    gap: int = 20 * DAY
    most: int = 10  # for each sensor, of each sort


DOUBTING = Doubting()


class Doubt(NamedTuple):
    sensor: int
    start: int  # seconds since 1970
    end: int  # included
    is_swing: bool  # its departures swing more than usual; otherwise their level is off
    size: float  # °C more than usual
    readings: int
    probability: float


def find_doubts(departures: Series, settled: Mask) -> Iterator[Doubt]:
    """`settled` readings are flagged, labelled or reviewed."""
    for sensor in np.flatnonzero(np.isfinite(departures.values).any(axis=0)).tolist():
        days = Days.of(departures, sensor)
        is_open = days.share(settled[:, sensor]) < 0.5
        if is_open.sum() < DOUBTING.least_days:
            continue
        usual = Usual.of(days.features[:, is_open])
        level, swing = usual.scores(days.features)
        is_cut = np.diff(days.starts, prepend=days.starts[0]) > DOUBTING.gap
        for scores, is_swing in ((level, False), (-level, False), (swing, True)):
            gains = np.minimum(scores, DOUBTING.most_sds) - DOUBTING.usual_sds
            for span, evidence in _best_spans(np.where(is_open & ~is_cut, gains, -np.inf)):
                sizes = np.stack([np.median(days.features[:, span], axis=1), usual.middle[:, 0]])
                size = float(-np.diff(np.exp(sizes[:, 1]) if is_swing else sizes[:, 0])[0])
                if abs(size) >= DOUBTING.least_degrees:
                    is_open[span] = False
                    ends = int(days.starts[span][0]), int(days.ends[span][-1])
                    probability = round(evidence / (evidence + DOUBTING.even_evidence), 2)
                    readings = int(days.counts[span].sum())
                    yield Doubt(sensor, *ends, is_swing, round(size, 1), readings, probability)


def _best_spans(gains: Floats) -> Iterator[tuple[slice, float]]:
    """The runs of days with the greatest sums, the best first."""
    gains = np.maximum(gains, -DOUBTING.most_sds * len(gains))
    for _ in range(DOUBTING.most):
        total = np.append(0, gains.cumsum())
        stop = int((total - np.minimum.accumulate(total)).argmax())
        first = int(total[: stop + 1].argmin())
        if (evidence := float(total[stop] - total[first])) < DOUBTING.least_evidence:
            return
        yield slice(first, stop), evidence
        gains[first:stop] = -DOUBTING.most_sds * len(gains)
