"""From a spell of shifted days to its rows and its exact shift.

The cycle cannot show whole days, so the smallest shift is assumed unless the edges say otherwise.
"""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask
from cleaning.dbn.tower.readings import Readings, middle
from cleaning.dbn.tower.survey.daily_cycle import PHASE, RADIANS, Cycle, Shifted, by_season
from cleaning.dbn.tower.survey.spells import likeliest_edge, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR

EDGE_DAYS = 4  # on either side of where the daily chain puts an edge


class Shift(NamedTuple):
    whole_hour_odds: float = 10.0  # most wrong clocks are in the wrong zone, or half a day out
    rarer_every: int = 4 * HOUR  # more of shift, by a factor of e
    exact_gap_odds: float = 100.0  # for a shift, of a gap just as long where the clock was set forward
    repeat_sd: float = 0.2  # °C between two records of the same air
    sure: float = 0.8  # the probability of its direction at which a shift is undone


SHIFT = Shift()


def date_shift(readings: Readings, cycle: Cycle, sound: Mask, spell: Shifted) -> tuple[slice, int, float]:
    """Its rows, its shift in seconds, and the standard deviation of a repaired reading."""
    step, air = readings.step, middle(readings.values)
    rows = slice(*readings.times.searchsorted(_edges(cycle, sound, spell)).tolist())
    shifts = step * np.arange(-DAY // step, DAY // step + 1)
    misses = (shifts - spell.shift + DAY // 2) % DAY - DAY // 2
    near = (
        (np.abs(misses) <= max(4 * spell.doubt, step))
        & (shifts != 0)
        & (np.abs(shifts) < DAY - PHASE.least_shift / 2)
    )
    shifts, misses = shifts[near], misses[near]
    leaps = [_leap(air, rows, shift // step, step) for shift in shifts.tolist()]
    prior = np.log(SHIFT.whole_hour_odds) * (shifts % HOUR == 0) - np.abs(shifts) / SHIFT.rarer_every
    scores = student(misses, spell.doubt) + prior + [log_odds for log_odds, _ in leaps]
    best, odds = int(scores.argmax()), np.exp(scores - scores.max())
    same_way = shifts * shifts[best] > 0
    if (
        odds @ same_way < SHIFT.sure * odds.sum()
    ):  # half a day fast or half a day slow, and nothing says which
        return rows, int(shifts[best]), math.inf
    doubt = np.sqrt(np.average((shifts - shifts[best]) ** 2, weights=odds * same_way))
    pace = np.nanquantile(np.abs(cycle.changes), 0.9) / (cycle.times[1] - cycle.times[0])
    return leaps[best][1], int(shifts[best]), math.hypot(SHIFT.repeat_sd / 2, pace * doubt)


def _edges(cycle: Cycle, sound: Mask, spell: Shifted) -> list[int]:
    """When the changes start and stop following the shifted wave. Either may come with a jump."""
    times, changes, days = cycle.times, cycle.changes, spell.days
    height = 2 * np.median(np.abs(cycle.waves[days][cycle.observed[days]])) * (times[1] - times[0]) / DAY
    usual = by_season(cycle.phases * sound, cycle.days.times)[0][cycle.days.number]
    if_sound, if_shifted = (
        changes - height * np.real(usual * np.exp(1j * RADIANS * (shift - times)))
        for shift in (0, spell.shift)
    )
    scale = np.nanmean(np.abs(if_shifted[cycle.days.slices(days.start, days.stop)])) + SHIFT.repeat_sd / 2
    # Halved, as a day's changes are larger or smaller than the wave all together.
    log_ratio = (student(if_shifted, scale) - student(if_sound, scale)) / 2
    jump = np.maximum(student(if_sound, 6 * scale) - student(if_sound, 1.5 * scale), 0)
    inward, ends = min((days.stop - days.start) // 2, EDGE_DAYS), np.append(times, times[-1] + DAY)

    def edge(first: int, stop: int, sign: int) -> int:
        near = cycle.days.slices(max(first, 0), stop)
        return near.start + likeliest_edge(sign * log_ratio[near], jump[near])

    def is_sound(some: slice) -> bool:
        return bool(sound[some].any())

    before, after = slice(max(days.start - EDGE_DAYS, 0), days.start), slice(days.stop, days.stop + EDGE_DAYS)
    whole = cycle.days.slices(days.start, days.stop)
    first = edge(before.start, days.start + inward, 1) if is_sound(before) else whole.start
    stop = edge(days.stop - inward, after.stop, -1) if is_sound(after) else whole.stop
    return ends[[first if cycle.observed[: days.start].any() else 0, stop]].tolist()


def _leap(air: Singles, rows: slice, lag: int, step: int) -> tuple[float, slice]:
    """The log odds for a shift of `lag` rows, and the regime's rows if it is right.

    At one edge the stamps leap ahead of the air: where a fast clock begins, or a slow one is mended. The
    stamps leapt over are either empty, or hold air that is in the record already.
    """
    if lag < 0:
        backwards, back = _leap(air[::-1], slice(len(air) - rows.stop, len(air) - rows.start), -lag, step)
        return backwards, slice(len(air) - back.stop, len(air) - back.start)
    reach = EDGE_DAYS * DAY // step
    low, high = max(rows.start - reach, lag + 1), min(rows.start + reach, rows.stop - lag - 1)
    if high <= low:
        return 0.0, rows

    def over_leap(values: np.ndarray) -> np.ndarray:
        """For each row at which it may start."""
        return np.convolve(values, np.ones(lag), "valid")[:-1]

    apart = air[low : high + lag] - air[low - lag : high]
    repeats = np.nan_to_num(student(apart, SHIFT.repeat_sd) - student(apart, 10 * SHIFT.repeat_sd))
    is_empty = over_leap(np.isnan(air[low : high + lag])) == lag
    is_exact = is_empty & ~np.isnan(air[low - 1 : high - 1] + air[low + lag : high + lag])
    log_odds = np.where(is_exact, np.log(SHIFT.exact_gap_odds), over_leap(repeats) * min(1, step / HOUR) / 2)
    log_odds -= np.log(high - low) / 2  # for the choice of starts, which overlap
    if log_odds.max() > 0:
        return float(log_odds.max()), slice(low + int(log_odds.argmax()), rows.stop)
    return (0.0 if is_empty.any() else -np.log(SHIFT.whole_hour_odds)), rows
