"""One sensor's wrong clock, where a station's sensors are on separate loggers.

Its daily cycle parts from theirs, and from its own on the days when they agree. The shift is the one at
which its changes correlate best with theirs.
"""

from collections.abc import Iterator

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.readings import ABSENT, Readings, middle
from cleaning.dbn.tower.survey.clock_dating import SHIFT
from cleaning.dbn.tower.survey.daily_cycle import (
    PHASE,
    Cycle,
    mean_shift,
    shifted_spells,
    steadiness,
    unit_length,
)
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import likeliest_edge, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

LEAST_CORRELATION = 0.7  # of hourly changes, between sensors in the same air
EDGE_REACH = 3 * DAY


def find_own_clocks(readings: Readings) -> Iterator[Regime]:
    step, stride, sensors = readings.step, max(1, HOUR // readings.step), len(readings.values)
    changes = np.stack([values - _later(values, stride) for values in readings.values])
    for sensor in range(sensors) if sensors > 1 else ():
        own, others = changes[sensor], np.delete(np.arange(sensors), sensor)
        cycles = (Cycle.of(readings._replace(values=readings.values[some])) for some in ([sensor], others))
        for ends, probability in _out_of_phase(*cycles):
            rows, theirs = slice(*readings.times.searchsorted(ends).tolist()), middle(changes[others])
            lags = range(-DAY // step, DAY // step + 1)
            fits = [_correlation(own[rows], _later(theirs, lag)[rows]) for lag in lags]
            lag = lags[int(np.argmax(fits))]
            if max(fits) > LEAST_CORRELATION and abs(lag) * step >= PHASE.least_shift / 2:
                rows = _dated(own, theirs, lag, rows, EDGE_REACH // step)
                found = Regime.over(readings.times, sensor, rows, Reason.CLOCK, probability)
                yield found._replace(shift=lag * step, sd=SHIFT.repeat_sd)


def _out_of_phase(own: Cycle, others: Cycle) -> Iterator[tuple[tuple[int, int], float]]:
    """When each spell starts and stops, and its probability; but only if it is this sensor that moved."""
    turns = own.phases * others.phases.conj()
    if np.count_nonzero(turns) < PHASE.days_around:
        return
    found, agreed = list(shifted_spells(turns, steadiness(turns) * (turns != 0))), turns != 0
    for spell in found:
        agreed[spell.days] = False
    ends = np.append(own.days.times, own.times[-1] + DAY)
    for spell in found if agreed.any() else ():
        usual = np.conj(own.phases[agreed].sum())
        mine, theirs = (
            abs(mean_shift(unit_length(one.phases[spell.days] * usual))[0]) for one in (own, others)
        )
        if mine > 2 * theirs:
            yield (
                (
                    ends[spell.days.start] if turns[: spell.days.start].any() else ends[0],
                    ends[spell.days.stop],
                ),
                spell.probability,
            )


def _later(values: Singles, lag: int) -> Singles:
    """The values as a clock that is `lag` rows fast would stamp them."""
    moved = np.roll(values, lag)
    moved[slice(lag) if lag >= 0 else slice(lag, None)] = ABSENT
    return moved


def _correlation(one: Singles, other: Singles) -> float:
    both = ~np.isnan(one + other)
    one, other = one[both], other[both]
    return float(one @ other / np.sqrt(one @ one * (other @ other) + 1e-9))


def _dated(own: Singles, others: Singles, lag: int, rows: slice, reach: int) -> slice:
    shifted = own - _later(others, lag)
    scale = np.nanmean(np.abs(shifted[rows])) + SHIFT.repeat_sd
    log_ratio = student(shifted, scale) - student(own - others, scale)
    reach = min(reach, (rows.stop - rows.start) // 2)

    def edge(row: int, sign: int) -> int:
        near = log_ratio[max(row - reach, 0) : row + reach]
        return max(row - reach, 0) + likeliest_edge(sign * near, np.zeros_like(near))

    return slice(
        edge(rows.start, 1) if rows.start else 0, edge(rows.stop, -1) if rows.stop < len(own) else len(own)
    )
