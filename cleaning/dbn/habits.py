"""Daily effects that an expert has called good, such as the morning sun on one sensor each summer.

A habit has a season, and the errors that were accepted at each hour. A later flag is lifted only where the
whole day looks like the habit, so a larger fault, or one that lasts through the night, is still flagged.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Flag, Floats, Mask, Reason, Series, State, Verdicts
from cleaning.dbn.measures import SAME
from stations.clock import DAY, HOUR, YEAR

# The others are not told by the size of their error.
OF_SIZE = (Reason.SUN, Reason.OFFSET, Reason.DRIFT, Reason.UNKNOWN, Reason.NOISE, Reason.SPIKE)
HOURS = DAY // HOUR
LIFTED = 0.25  # the fault's probability, at a reading whose flag was lifted


class Tolerance(NamedTuple):
    least_days: int = 4  # on which an hour was accepted, for it to recur
    season: int = 45 * DAY  # on either side of what was accepted
    growth: float = 1.3  # of the errors, from one year to another
    degrees: float = 0.5  # °C more
    quiet_hours: int = 6  # that a daily effect leaves alone,
    quiet_share: float = 0.35  # with under this share of its largest error
    like_it: float = 0.9  # the share of a day's flags that it must account for


TOLERANCE = Tolerance()


class Habit(NamedTuple):
    sensor: int
    start: int  # seconds since 1970, of what was accepted
    end: int
    labelled: int  # the rows between them that were called good
    lowest: Sequence[float]  # °C, by UTC hour
    highest: Sequence[float]

    def includes(self, other: "Habit") -> bool:
        return self.sensor == other.sensor and self.start <= other.start and self.end >= other.end

    def accounts_for(self, times: NDArray[np.int64], errors: Floats) -> Mask:
        in_season = (
            times - self.start + TOLERANCE.season
        ) % YEAR <= self.end - self.start + 2 * TOLERANCE.season
        lowest, highest = (
            TOLERANCE.growth * np.take(one, _hours(times)) for one in (self.lowest, self.highest)
        )
        return in_season & (errors >= lowest - TOLERANCE.degrees) & (errors <= highest + TOLERANCE.degrees)


def find_habits(series: Series, verdicts: Verdicts, rejected: Mask) -> Iterator[Habit]:
    """From the model's own verdicts at the readings that are `rejected` as false alarms."""
    for sensor in np.flatnonzero(rejected.any(axis=0)).tolist():
        errors = _errors(series, verdicts, sensor)
        rows = np.flatnonzero(rejected[:, sensor] & ~np.isnan(errors))
        for spell in np.split(rows, np.flatnonzero(np.diff(rows) * series.step > TOLERANCE.season) + 1):
            if len(spell) < TOLERANCE.least_days:
                continue
            times = series.start + series.step * spell
            lowest, highest = -_usual_most(times, -errors[spell]), _usual_most(times, errors[spell])
            size = np.maximum(highest, -lowest)
            if (size < TOLERANCE.quiet_share * size.max()).sum() >= TOLERANCE.quiet_hours:
                bounds = (one.round(1).tolist() for one in (-_widened(-lowest), _widened(highest)))
                labelled = int(rejected[spell[0] : spell[-1] + 1, sensor].sum())
                yield Habit(sensor, int(times[0]), int(times[-1]), labelled, *bounds)


def lift_flags(series: Series, verdicts: Verdicts, habits: Sequence[Habit], labelled: Mask) -> None:
    """Changes `verdicts`. Those at `labelled` readings stay as they are, since habits come from them."""
    for sensor in {habit.sensor for habit in habits}:
        rows = np.flatnonzero(verdicts.refused[:, sensor])
        times, errors = series.start + series.step * rows, _errors(series, verdicts, sensor)[rows]
        is_usual = np.any([one.accounts_for(times, errors) for one in habits if one.sensor == sensor], axis=0)
        first, stop = times.searchsorted(times - DAY // 2), times.searchsorted(times + DAY // 2, "right")
        usual_before = np.append(0, is_usual.cumsum())
        is_usual &= usual_before[stop] - usual_before[first] >= TOLERANCE.like_it * (stop - first)
        cells = rows[is_usual & ~labelled[rows, sensor]], sensor
        verdicts.flag[cells], verdicts.state[cells], verdicts.reason[cells] = (
            Flag.GOOD,
            State.GOOD,
            Reason.NONE,
        )
        verdicts.fault_probability[cells] = LIFTED


def _errors(series: Series, verdicts: Verdicts, sensor: int) -> Floats:
    """NaN unless it was flagged for its size. One left as its own estimate has none, unless by night."""
    errors, reasons = series.values[:, sensor] - verdicts.estimate[:, sensor], verdicts.reason[:, sensor]
    is_measured = np.isin(reasons, OF_SIZE) & ((np.abs(errors) >= SAME) | (reasons == Reason.SUN))
    return np.where(is_measured, errors, np.nan)


def _hours(times: NDArray[np.int64]) -> NDArray[np.int64]:
    return times % DAY // HOUR


def _usual_most(times: NDArray[np.int64], errors: Floats) -> Floats:
    """By hour, the largest error that recurs; 0 if none is positive."""
    most, hours = np.zeros(HOURS), _hours(times)
    for hour in np.unique(hours):
        days, own = times[hours == hour] // DAY, errors[hours == hour]
        daily = np.sort(np.maximum.reduceat(own, np.flatnonzero(np.diff(days, prepend=days[0] - 1))))
        if len(daily) >= TOLERANCE.least_days:
            most[hour] = max(daily[-2], 0)  # the very largest may be something else
    return most


def _widened(by_hour: Floats) -> Floats:
    """By an hour each way, as sunrise moves through a season."""
    return np.max([np.roll(by_hour, shift) for shift in (-1, 0, 1)], axis=0)
