"""One sensor's wrong clock, where a station's sensors are on separate loggers.

Its daily cycle says when, and the others say by how much: the shift is the one at which its changes
correlate best with theirs.
"""

from collections.abc import Iterator

import numpy as np

from cleaning.dbn.tower.readings import ABSENT, Readings, middle
from cleaning.dbn.tower.survey.clock import CLOCK, find_clock
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import likeliest_edge, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

LEAST_CORRELATION = 0.7  # of hourly changes, between sensors in the same air
EDGE_REACH = 3 * DAY


def find_own_clocks(readings: Readings) -> Iterator[Regime]:
    step, stride = readings.step, max(1, HOUR // readings.step)
    changes = readings.values - np.roll(readings.values, stride, axis=1)
    changes[:, :stride] = ABSENT
    for sensor in range(len(changes)) if len(changes) > 1 else ():
        for regime in find_clock(readings._replace(values=readings.values[[sensor]])):
            own, others = changes[sensor], middle(np.delete(changes, sensor, axis=0))
            rows, lags = regime.rows(readings.times), range(-DAY // step, DAY // step + 1)
            fits = [_correlation(own[rows], _later(others, lag)[rows]) for lag in lags]
            lag = lags[int(np.argmax(fits))]
            if max(fits) > LEAST_CORRELATION and abs(lag) * step >= CLOCK.least_shift / 2:
                rows = _dated(own, others, lag, rows, EDGE_REACH // step)
                found = Regime.over(readings.times, sensor, rows, regime.reason, regime.probability)
                yield found._replace(shift=lag * step, sd=CLOCK.repeat_sd)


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
    scale = np.nanmean(np.abs(shifted[rows])) + CLOCK.repeat_sd
    log_ratio = student(shifted, scale) - student(own - others, scale)
    reach = min(reach, (rows.stop - rows.start) // 2)

    def edge(row: int, sign: int) -> int:
        near = log_ratio[max(row - reach, 0) : row + reach]
        return max(row - reach, 0) + likeliest_edge(sign * near, np.zeros_like(near))

    return slice(
        edge(rows.start, 1) if rows.start else 0, edge(rows.stop, -1) if rows.stop < len(own) else len(own)
    )
