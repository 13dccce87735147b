"""A single reading that jumps away alone and, in hindsight, jumps back.

    odds = (the jump that no other sensor shares / limit) ^ sharpness
    limit² = degrees² + (scales × the usual step)²

A sensor with no recent reading of its own jumps from the mast's latest.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Reason
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.tables import Singles, look_up
from stations.clock import HOUR


class Spike(NamedTuple):
    degrees: float = 2.5  # °C
    scales: float = 5.0
    sharpness: float = 8.0
    unconfirmed: float = 1.6  # a jump must be this much larger when its return has not been seen
    shared: float = 4.0  # a jump this many times the limit is a spike even if other sensors share it
    unrest_gain: float = 0.25  # how fast the usual step follows the latest ones
    longest_gap: float = 6.0 * HOUR  # across a longer one the air may have done anything


SPIKE = Spike()


class Recent(NamedTuple):
    """What is carried from row to row, for each sensor."""

    accepted: Floats  # the last anomaly that was no spike
    refused: Floats  # the one after it, if that was
    age: Floats  # rows since the accepted one
    unrest: Floats  # its squared steps lately, against the usual


def start_spikes(sensors: int) -> Arrays:
    nothing = np.full(sensors, np.nan)
    return Recent(nothing, nothing.copy(), np.full(sensors, np.inf), np.ones(sensors))._asdict()


def find_spikes(
    readings: Readings,
    climate: Climate,
    sensitivity: float,
    state: Arrays,
    hindsight: bool,
    doubt: Singles | float = 1.0,
) -> Findings:
    """`doubt` is how far other stations contradict each reading."""
    anomalies, variance = readings.anomalies, look_up(np.linalg.diagonal(climate.steps), readings.cells)
    longest = max(1, int(SPIKE.longest_gap) // readings.step) + 1
    rise = _jumps(anomalies, variance, longest, SPIKE, Recent(**state))
    size = np.abs(rise) / SPIKE.unconfirmed
    if hindsight:
        fresh = Recent(**start_spikes(len(anomalies)))
        fall = _jumps(anomalies[:, ::-1].copy(), variance[:, ::-1].copy(), longest, SPIKE, fresh)[:, ::-1]
        both = np.minimum(np.abs(rise), np.abs(fall)) * (rise * fall > 0)
        size = np.where(np.isnan(both), np.fmax(size, np.abs(fall) / SPIKE.unconfirmed), both)
    odds = np.minimum(np.fmax(size, 0.01) * (sensitivity * doubt) ** 0.5, 100) ** SPIKE.sharpness
    return Findings.of(odds / (1 + odds), Reason.SPIKE)


@compiled
def _jumps(anomalies: Singles, variance: Singles, longest: int, spike: Spike, recent: Recent) -> Singles:
    """The part of each change that no other sensor shares, as a signed multiple of the limit."""
    n, rows = anomalies.shape
    jumps, change, span = np.full((n, rows), np.nan, np.float32), np.empty(n), np.empty(n)
    accepted, refused, age, unrest = recent.accepted, recent.refused, recent.age, recent.unrest
    for t in range(rows):
        latest = 0
        for i in range(n):
            age[i] += 1
            latest = i if age[i] < age[latest] else latest
        for i in range(n):
            source = i if age[i] <= longest else latest
            change[i] = anomalies[i, t] - accepted[source] if age[source] <= longest else np.nan
            span[i] = age[source]
            # A reading that stays with the refused one shows a new level, not a second spike.
            if abs(anomalies[i, t] - refused[i]) < abs(change[i]):
                change[i] = anomalies[i, t] - refused[i]
        for i in range(n):
            if np.isnan(anomalies[i, t]):
                refused[i] = refused[i] if age[i] <= longest else np.nan
                continue
            if not np.isnan(change[i]):
                alone = abs(change[i])
                for j in range(n):
                    apart = abs(change[i] - change[j])
                    alone = apart if (j != i) & (apart < alone) else alone
                alone, usual = max(alone, abs(change[i]) / spike.shared), variance[i, t] * span[i]
                if age[i] > longest:  # its unrest is out of date, and its level is not quite the other's
                    unrest[i], usual = 1.0, usual + (2 * spike.degrees / spike.scales) ** 2
                limit = np.sqrt(spike.degrees**2 + spike.scales**2 * usual * unrest[i])
                jumps[i, t] = np.copysign(alone / limit, change[i])
                if alone > limit and np.isnan(refused[i]):
                    refused[i] = anomalies[i, t]
                    continue
                unrest[i] += spike.unrest_gain * (min(alone**2 / usual, spike.scales**2) - unrest[i])
            accepted[i], refused[i], age[i] = anomalies[i, t], np.nan, 0
    return jumps
