"""Readings that the air at this station cannot have given.

    |reading − baseline| > max(sds × the weather's spread, degrees)

One that repeats is the logger's code for something, such as an unplugged sensor.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.tables import look_up


class Impossible(NamedTuple):
    sds: float = 6.0
    degrees: float = 25.0  # °C: more than any heat wave or cold snap


IMPOSSIBLE = Impossible()


def start_impossible(sensors: int) -> Arrays:
    return {"last": np.full(sensors, np.nan)}


def is_impossible(readings: Readings, climate: Climate) -> Mask:
    limit = np.maximum(IMPOSSIBLE.sds * look_up(climate.weather, readings.cells), IMPOSSIBLE.degrees)
    return np.abs(readings.anomalies) > limit


def find_impossible(readings: Readings, climate: Climate, state: Arrays, hindsight: bool) -> Findings:
    impossible = is_impossible(readings, climate)
    findings = Findings.of(impossible.astype(np.float32), Reason.RANGE)
    for i in np.flatnonzero(impossible.any(axis=1)):
        rows = np.flatnonzero(impossible[i])
        repeats = np.diff(readings.values[i, rows], prepend=state["last"][i]) == 0
        if hindsight:
            repeats[:-1] |= repeats[1:]
        findings.reason[i, rows[repeats]] = Reason.SENTINEL
        state["last"][i] = readings.values[i, rows[-1]]
    return findings
