"""Single readings that the air cannot have given: impossible values and spikes."""

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Reason
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.tables import Singles, look_up
from stations.clock import HOUR

# A reading is impossible when it is further than both of these from the baseline.
IMPOSSIBLE_SDS = 6.0
IMPOSSIBLE_DEGREES = 25.0

# The spike limit is the hypotenuse of these.
SPIKE_DEGREES = 2.5
SPIKE_SCALES = 5.0
UNCONFIRMED = 1.6  # a jump must be this much larger when its return has not been seen
SHARED_JUMP = 4.0  # a jump this many times the limit is a spike even if other sensors share it
SHARPNESS = 8  # how fast the probability rises as a jump passes the limit
UNREST_GAIN = 0.25
LONGEST_GAP = 6 * HOUR


def start_outliers(sensors: int) -> Arrays:
    nothing = np.full(sensors, np.nan)
    return {"impossible": nothing, "jumps": np.stack([nothing, nothing, np.zeros(sensors), np.ones(sensors)])}


def find_impossible(readings: Readings, climate: Climate, state: Arrays, hindsight: bool) -> Findings:
    """A repeated impossible value is the logger's code for something, such as an unplugged sensor."""
    limit = np.maximum(IMPOSSIBLE_SDS * look_up(climate.weather, readings.cells), IMPOSSIBLE_DEGREES)
    impossible = np.abs(readings.anomalies) > limit
    findings = Findings.of(impossible.astype(np.float32), Reason.RANGE)
    for i in np.flatnonzero(impossible.any(axis=1)):
        rows = np.flatnonzero(impossible[i])
        repeats = np.diff(readings.values[i, rows], prepend=state["impossible"][i]) == 0
        if hindsight:
            repeats[:-1] |= repeats[1:]
        findings.reason[i, rows[repeats]] = Reason.SENTINEL
        state["impossible"][i] = readings.values[i, rows[-1]]
    return findings


def find_spikes(
    readings: Readings, climate: Climate, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    """A spike jumps away alone and, in hindsight, jumps back."""
    anomalies, variance = readings.anomalies, look_up(np.linalg.diagonal(climate.steps), readings.cells)
    longest = max(1, LONGEST_GAP // readings.step) + 1
    rise = _jumps(anomalies, variance, longest, state["jumps"])
    size = np.abs(rise) / UNCONFIRMED
    if hindsight:
        fresh = start_outliers(len(anomalies))["jumps"]
        fall = _jumps(anomalies[:, ::-1].copy(), variance[:, ::-1].copy(), longest, fresh)[:, ::-1]
        both = np.minimum(np.abs(rise), np.abs(fall)) * (rise * fall > 0)
        size = np.where(np.isnan(both), np.fmax(size, np.abs(fall) / UNCONFIRMED), both)
    odds = (np.fmax(size, 0.01) * sensitivity**0.5) ** SHARPNESS
    return Findings.of(odds / (1 + odds), Reason.SPIKE)


@compiled
def _jumps(anomalies: Singles, variance: Singles, longest: int, state: Floats) -> Singles:
    """The part of each change that no other sensor shares, as a signed multiple of the spike limit."""
    n, rows = anomalies.shape
    jumps, change = np.full((n, rows), np.nan, np.float32), np.empty(n)
    accepted, refused, age, unrest = state[0], state[1], state[2], state[3]
    for t in range(rows):
        for i in range(n):
            age[i] += 1
            change[i] = anomalies[i, t] - accepted[i] if age[i] <= longest else np.nan
            # A reading that stays with the refused one shows a new level, not a second spike.
            if abs(anomalies[i, t] - refused[i]) < abs(change[i]):
                change[i] = anomalies[i, t] - refused[i]
        for i in range(n):
            if np.isnan(anomalies[i, t]):
                continue
            if not np.isnan(change[i]):
                alone = abs(change[i])
                for j in range(n):
                    apart = abs(change[i] - change[j])
                    alone = apart if (j != i) & (apart < alone) else alone
                alone, usual = max(alone, abs(change[i]) / SHARED_JUMP), variance[i, t] * age[i]
                limit = np.sqrt(SPIKE_DEGREES**2 + SPIKE_SCALES**2 * usual * unrest[i])
                jumps[i, t] = np.copysign(alone / limit, change[i])
                if alone > limit and np.isnan(refused[i]):
                    refused[i] = anomalies[i, t]
                    continue
                unrest[i] += UNREST_GAIN * (min(alone**2 / usual, SPIKE_SCALES**2) - unrest[i])
            accepted[i], refused[i], age[i] = anomalies[i, t], np.nan, 0
    return jumps
