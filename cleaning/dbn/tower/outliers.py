"""Single readings that the air cannot have given: impossible values and spikes."""

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Reason, Series
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.findings import Findings
from cleaning.dbn.tower.tables import HOUR, by_cell, cells_of, interpolate

# Record heat waves and cold snaps stay within both of these of the baseline.
IMPOSSIBLE_SDS = 6.0
IMPOSSIBLE_DEGREES = 25.0

SPIKE_DEGREES = 2.5
SPIKE_SCALES = 5.0
UNCONFIRMED = 1.6  # a jump must be this much larger when its return has not been seen
SHARED_JUMP = 4.0  # a jump this many times the limit is a spike even if other sensors share it
SHARPNESS = 8  # how fast the probability rises as a jump passes the limit
UNREST_GAIN = 0.25
LONGEST_GAP = 6 * HOUR


def start_outliers(sensors: int) -> Arrays:
    return {
        "previous": np.full(sensors, np.nan),
        "jumps": np.zeros((4, sensors)) + [[np.nan], [np.nan], [0], [1]],
    }


def find_impossible(series: Series, climate: Climate, state: Arrays, hindsight: bool) -> Findings:
    """A repeated impossible value is the logger's code for something, such as an unplugged sensor."""
    values, times = series.values, series.times
    limit = np.maximum(IMPOSSIBLE_SDS * by_cell(climate.weather), IMPOSSIBLE_DEGREES)[cells_of(times), None]
    impossible = np.abs(values - interpolate(climate.baseline, times)) > limit
    reason = np.full(values.shape, Reason.RANGE, np.uint8)
    for i in np.flatnonzero(impossible.any(axis=0)):
        rows = np.flatnonzero(impossible[:, i])
        repeats = np.diff(values[rows, i], prepend=state["previous"][i]) == 0
        if hindsight:
            repeats[:-1] |= repeats[1:]
        reason[rows[repeats], i] = Reason.SENTINEL
        state["previous"][i] = values[rows[-1], i]
    return Findings(impossible.astype(np.float32), reason)


def find_spikes(
    series: Series, climate: Climate, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    """A spike jumps away alone and, in hindsight, jumps back."""
    anomalies = series.values - interpolate(climate.baseline, series.times)
    scale = np.sqrt(np.diagonal(by_cell(climate.steps), axis1=1, axis2=2))[cells_of(series.times)]
    longest = max(1, LONGEST_GAP // series.step)
    rise = _jumps(anomalies, scale, longest, state["jumps"])
    size = np.abs(rise) / UNCONFIRMED
    if hindsight:
        fresh = start_outliers(anomalies.shape[1])["jumps"]
        fall = _jumps(anomalies[::-1].copy(), scale[::-1].copy(), longest, fresh)[::-1]
        both = np.where(rise * fall > 0, np.minimum(np.abs(rise), np.abs(fall)), 0)
        size = np.where(np.isnan(rise + fall), np.fmax(size, np.abs(fall) / UNCONFIRMED), both)
    odds = (np.nan_to_num(size) * np.sqrt(sensitivity)) ** SHARPNESS
    return Findings((odds / (1 + odds)).astype(np.float32), np.full(size.shape, Reason.SPIKE, np.uint8))


@compiled
def _jumps(anomalies: Floats, scale: Floats, longest: int, state: Floats) -> Floats:
    """The part of each change that no other sensor shares, as a signed multiple of the spike limit."""
    rows, n = anomalies.shape
    jumps, change = np.full((rows, n), np.nan), np.empty(n)
    accepted, refused, age, unrest = state[0], state[1], state[2], state[3]
    for t in range(rows):
        for i in range(n):
            age[i] += 1
            change[i] = anomalies[t, i] - accepted[i] if age[i] <= longest + 1 else np.nan
            # A reading that stays with the refused one shows a new level, not a second spike.
            if abs(anomalies[t, i] - refused[i]) < abs(change[i]):
                change[i] = anomalies[t, i] - refused[i]
        for i in range(n):
            if np.isnan(anomalies[t, i]):
                continue
            if not np.isnan(change[i]):
                alone = abs(change[i])
                for j in range(n):
                    if j != i and abs(change[i] - change[j]) < alone:
                        alone = abs(change[i] - change[j])
                alone = max(alone, abs(change[i]) / SHARED_JUMP)
                variance = scale[t, i] ** 2 * age[i]
                limit = np.sqrt(SPIKE_DEGREES**2 + SPIKE_SCALES**2 * variance * unrest[i])
                jumps[t, i] = np.copysign(alone / limit, change[i])
                if alone > limit and np.isnan(refused[i]):
                    refused[i] = anomalies[t, i]
                    continue
                unrest[i] += UNREST_GAIN * (min(alone**2 / variance, 25.0) - unrest[i])
            accepted[i], refused[i], age[i] = anomalies[t, i], np.nan, 0
    return jumps
