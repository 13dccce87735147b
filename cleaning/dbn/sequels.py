"""A labelled fault goes on, either way, for as long as the days look like the labelled ones.

That holds even for a fault which the model would not find by itself, or has come to take for normal.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.days import Days, Usual
from cleaning.dbn.interface import Codes, Flag, Floats, Known, Mask, Reason, Series, State, Verdicts
from cleaning.dbn.spans import OPEN, runs
from stations.clock import DAY

PROBABILITY = 0.98  # an expert has vouched for the fault, so its sequel is flagged and is no question
# Between the flags of these the sensor reads well.
INTERMITTENT = (Reason.SENTINEL, Reason.RANGE, Reason.SPIKE, Reason.PINNED)
DATED = (Reason.INDOORS,)  # whoever carried the logger out knows when


class Likeness(NamedTuple):
    """Evidence is in log odds that a day is like the labelled ones, and not like the sensor's good days."""

    edge_days: int = 14  # of the label, that are its example
    least_good_days: int = 14
    distinct: float = 1.0  # the mean evidence of the example's own days
    least_degrees: float = 0.4  # in their level or their swing
    tails: float = 6.0
    most_a_day: float = 3.0
    least: float = 9.0  # over all of a sequel that has ended, as weather lasts for days
    lull: float = 12.0  # against it, at which it is over
    gap: int = 10 * DAY  # in which someone may have mended it


LIKENESS = Likeness()


class Sequel(NamedTuple):
    sensor: int
    start: int  # seconds since 1970
    end: int  # included, or OPEN
    reason: int


def find_sequels(departures: Series, flagged: Mask, known: Codes, reasons: Codes) -> Iterator[Sequel]:
    """`reasons` are those of the labels."""
    labelled = (known == Known.FAULTY) & ~np.isin(reasons, INTERMITTENT + DATED)
    for sensor in np.flatnonzero((labelled & np.isfinite(departures.values)).any(axis=0)).tolist():
        days = Days.of(departures, sensor)
        is_bad, is_vouched = (days.share(mask[:, sensor]) > 0.5 for mask in (labelled, known == Known.SOUND))
        is_good = is_vouched | (days.share(flagged[:, sensor]) < 0.5) & ~is_bad
        if is_good.sum() < LIKENESS.least_good_days:
            continue
        good, stamps = Usual.of(days.features[:, is_good]), departures.times[labelled[:, sensor]]
        for first, stop in runs(is_bad):
            named = reasons[days.rows[days.firsts[first] : days.firsts[stop - 1] + 1], sensor]
            reason = int(named.max()) or Reason.UNKNOWN.value
            example = np.arange(first, stop)
            later, earlier = np.arange(stop, len(is_bad)), np.arange(first)[::-1]
            count, is_open = _reach(days, good, example[-LIKENESS.edge_days :], later, is_bad | is_vouched)
            is_open &= bool(len(later) or stamps[-1] >= days.ends[-1])
            is_open &= bool(departures.times[-1] - days.ends[-1] <= LIKENESS.gap)  # its references go on
            if count or is_open:
                end = OPEN if is_open else int(days.ends[stop + count - 1])
                yield Sequel(sensor, int(days.starts[stop - 1]), end, reason)
            count, _ = _reach(days, good, example[: LIKENESS.edge_days][::-1], earlier, is_bad | is_vouched)
            if count:
                yield Sequel(sensor, int(days.starts[first - count]), int(days.ends[first]), reason)


def _reach(
    days: Days, good: Usual, example: np.ndarray, onward: np.ndarray, judged: Mask
) -> tuple[int, bool]:
    """How many of the days `onward` are like the example, and whether the last day of the record still is."""
    bad = Usual.of(days.features[:, example], good.sd)
    apart = np.abs(good.degrees_from(bad.middle)).max()
    if (
        apart < LIKENESS.least_degrees
        or _evidence(days.features[:, example], bad, good).mean() < LIKENESS.distinct
    ):
        return 0, False
    gaps = np.abs(np.diff(days.starts[np.append(example[-1], onward)]))
    free = onward[: np.append(judged[onward] | (gaps > LIKENESS.gap), True).argmax()]
    total = np.append(0, _evidence(days.features[:, free], bad, good).cumsum())
    total = total[: np.append(np.maximum.accumulate(total) - total > LIKENESS.lull, True).argmax()]
    is_open = (
        len(total) > len(onward) and total[-1] > total.max() - LIKENESS.most_a_day / 2 and total[-1] >= 0
    )
    return int(total.argmax()) * bool(total.max() >= LIKENESS.least), bool(is_open)


def _evidence(features: Floats, bad: Usual, good: Usual) -> Floats:
    odds = _log_density(bad, features) - _log_density(good, features)
    return np.clip(odds.sum(axis=0), -LIKENESS.most_a_day, LIKENESS.most_a_day)


def _log_density(usual: Usual, features: Floats) -> Floats:
    """Student's, so that an odd day of weather is not put down to whichever of the two is the wider."""
    tails = LIKENESS.tails
    return -(tails + 1) / 2 * np.log1p(usual.scores(features) ** 2 / tails) - np.log(usual.sd)


def flag_sequels(series: Series, verdicts: Verdicts, sequels: Sequence[Sequel], known: Codes) -> Mask:
    """Changes `verdicts` where no expert has spoken. Returns the readings that the model had let pass."""
    added, times = np.zeros(known.shape, bool), series.times
    for sensor, start, end, reason in sequels:
        rows = np.arange(times.searchsorted(start), times.searchsorted(end, "right"))
        rows = rows[known[rows, sensor] == Known.UNREVIEWED]
        verdicts.fault_probability[rows, sensor] = verdicts.fault_probability[rows, sensor].clip(PROBABILITY)
        cells = rows[verdicts.flag[rows, sensor] == Flag.GOOD], sensor
        verdicts.flag[cells], verdicts.state[cells], verdicts.reason[cells] = Flag.SUSPECT, State.BAD, reason
        added[cells] = True
    return added
