"""Sensors that move far less than the air does: stuck, or buried in snow.

Each sensor has its own chain, because several are often still at once and then agree with each other.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, infer, sound_belief
from cleaning.dbn.tower.readings import ABSENT, REFUSE_ABOVE, Findings, Readings, middle, runs
from cleaning.dbn.tower.tables import Integers, Singles, local_mean, look_up, totals
from stations.clock import HOUR

STRIDE = 1800  # movement is measured over at least this long, so that it exceeds the resolution
LONGEST_STRIDE = 12 * HOUR
ACTIVITY_MEMORY = 2 * HOUR
LEAST_RESOLUTION = 0.01
WILD_MOVEMENT = 6.0  # times the median; larger ones are faults and are clipped

CALMEST_SEASON = 0.4  # of the liveliest one; a season that seems calmer was spent under snow
CALMEST_AIR = 0.2  # of the usual movement, however still the other sensors are
LONE_CALM = 0.5  # the same, with no other sensor to show how calm it is
DAMPING = 0.08  # of the usual movement, under snow
STUCK_FLICKER = 1e-3  # the chance that a stuck value changes

# Movements closer together than these are not separate evidence.
STUCK_MEMORY = 1.0 * HOUR
BURIED_MEMORY = 1.5 * HOUR
STUCK = Rate(every=1000, lasts=2)
BURIED = Rate(every=30_000, lasts=15)


class Movement(NamedTuple):
    usual: Floats  # (season, hour): how far the air moves in a stride, °C
    resolution: Floats  # (sensor,): the smallest change that it reports


def fit_movement(readings: Readings) -> Movement:
    moved, _, _ = _measure(readings, start_stillness(len(readings.values)))
    # The upper middle sensor is neither a buried one nor, of three or more, the noisy one.
    air = middle(moved, upper=True)
    wild = WILD_MOVEMENT * middle(np.where(air > 0, air, ABSENT))
    sums, counts = totals(np.minimum(air, wild), readings.cells)
    usual = local_mean(sums, counts, days=25, hours=1, prior=5)
    usual = np.maximum(usual, CALMEST_SEASON * usual.max(axis=0)) + LEAST_RESOLUTION
    return Movement(usual, np.array([_resolution(values) for values in readings.values]))


def _resolution(values: Singles) -> float:
    changes = np.abs(np.diff(values[np.isfinite(values)]))
    smallest = np.quantile(changes[changes > 0], 0.01) if changes.any() else 0.0
    return max(float(smallest), LEAST_RESOLUTION)


def start_stillness(sensors: int) -> Arrays:
    return {"strides": np.full((4, sensors), np.nan), "belief": np.tile(sound_belief(2), (sensors, 1))}


def find_stillness(
    readings: Readings, movement: Movement, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    step = readings.step
    moved, repeated, others = _measure(readings, state)
    usual = look_up(movement.usual, readings.cells)
    resolution = movement.resolution.astype(np.float32)[:, None]
    air = np.where(np.isnan(others), LONE_CALM * usual, np.clip(others, CALMEST_AIR * usual, usual))

    buried = np.log(_likelihood(moved, DAMPING * usual, resolution) / _likelihood(moved, air, resolution))
    buried *= sensitivity * min(1, max(STRIDE, step) / BURIED_MEMORY)
    repeat = np.log(1 + air / resolution * min(1, step / STRIDE)) * (
        sensitivity * min(1, step / STUCK_MEMORY)
    )
    stuck = repeated * repeat + (1 - repeated) * float(np.log(STUCK_FLICKER))
    both = np.stack([Evidence.steady(STUCK, step, stuck), Evidence.steady(BURIED, step, buried)])
    by_sensor = np.ascontiguousarray(both.transpose(2, 1, 0, 3))
    chances = np.stack(
        [
            infer(Evidence(*one), belief, hindsight)
            for one, belief in zip(by_sensor, state["belief"], strict=True)
        ]
    )
    probability, is_stuck = chances[:, 0] + chances[:, 1], chances[:, 0] >= chances[:, 1]
    if hindsight:
        _name_whole_spells(probability, is_stuck)
    return Findings(probability, np.where(is_stuck, np.uint8(Reason.FLAT), np.uint8(Reason.SNOW)))


def _name_whole_spells(probability: Singles, is_stuck: np.ndarray) -> None:
    """Deep or melting snow holds one value for days, so a spell is stuck only if nearly all of it is."""
    for chance, stuck in zip(probability, is_stuck, strict=True):
        for first, stop in runs(chance > REFUSE_ABOVE):
            stuck[first:stop] = stuck[first:stop].mean() > 0.8


def _likelihood(moved: Singles, scale: Singles, resolution: Singles) -> Singles:
    """Movement too small to register, or else Student's density with 3 degrees of freedom."""
    unregistered, blurred = resolution / (resolution + 2 * scale), scale + resolution / 2
    density = 1 / (blurred * (1 + (moved / blurred) ** 2 / 3) ** 2)
    return np.where(moved == 0, unregistered, (1 - unregistered) * density)


def _measure(readings: Readings, state: Arrays) -> Singles:
    return _strides(readings.values, readings.times, readings.step, state["strides"])


@compiled
def _strides(values: Singles, times: Integers, step: int, state: Floats) -> Singles:
    """How far each sensor moved in the stride that ends here, whether it repeated its last reading,
    and the recent movement of the liveliest other sensor. NaN where there is no telling."""
    n, rows = values.shape
    found = np.full((3, n, rows), np.nan, np.float32)
    moved, repeated, others = found[0], found[1], found[2]
    last, anchor, anchored, activity = state[0], state[1], state[2], state[3]
    stride, longest = max(STRIDE, step), max(LONGEST_STRIDE, step)
    gain = min(1.0, stride / ACTIVITY_MEMORY)
    for t in range(rows):
        for i in range(n):
            value, elapsed = values[i, t], times[t] - anchored[i]
            if not elapsed <= longest:
                activity[i] = np.nan
            if np.isnan(value):
                continue
            repeated[i, t], last[i] = value == last[i], value
            if elapsed < stride:
                continue
            if elapsed <= longest:
                moved[i, t] = abs(value - anchor[i]) * np.sqrt(stride / elapsed)
                before = moved[i, t] if np.isnan(activity[i]) else activity[i]
                activity[i] = before + gain * (moved[i, t] - before)
            anchor[i], anchored[i] = value, times[t]
        for i in range(n):
            liveliest = -1.0
            for j in range(n):
                liveliest = activity[j] if (j != i) & (activity[j] > liveliest) else liveliest
            if liveliest >= 0:
                others[i, t] = liveliest
    return found
