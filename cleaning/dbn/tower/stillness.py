"""Sensors that move far less than the air does: stuck, or buried in snow.

Each sensor has its own chain, because several are often still at once and then agree with each other.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import DAY, Arrays, Floats, Reason, Series
from cleaning.dbn.tower.chain import Evidence, infer, sound_belief
from cleaning.dbn.tower.findings import Findings
from cleaning.dbn.tower.tables import HOUR, by_cell, cells_of, local_mean, totals

STRIDE = 1800  # movement is measured over at least this long, so that it exceeds the resolution
LONGEST_STRIDE = 12 * HOUR
ACTIVITY_MEMORY = 2 * HOUR

CALMEST_SEASON = 0.4  # of the all-year movement; a season that seems calmer was spent under snow
CALMEST_AIR = 0.2  # of the usual movement, however still the other sensors are
LONE_CALM = 0.5  # the same, with no other sensor to show how calm it is
DAMPING = 0.08  # of the air's movement, under snow
BURIED_MEMORY = 1.5 * HOUR  # movements closer than this are not separate evidence
STUCK_MEMORY = 1.0 * HOUR
STUCK_FLICKER = 1e-3  # the chance that a stuck value changes

STUCK_EVERY, STUCK_FOR = 1000 * DAY, 2 * DAY
BURIED_EVERY, BURIED_FOR = 30000 * DAY, 15 * DAY
LEAST_RESOLUTION = 0.01


class Movement(NamedTuple):
    usual: Floats  # (season, hour): how far the air moves in a stride, °C
    resolution: Floats  # (sensor,): the smallest change that it reports


def fit_movement(series: Series) -> Movement:
    moved, _, _ = _measure(series, start_stillness(series.values.shape[1]))
    # The upper middle sensor is neither a buried one nor, of three or more, the noisy one.
    moved = np.sort(np.where(moved > 0, moved, np.nan), axis=1)
    air = moved[np.arange(len(moved)), np.isfinite(moved).sum(axis=1) // 2]
    typical = np.nanmedian(air) if np.isfinite(air).any() else LEAST_RESOLUTION
    sums, counts = totals(np.minimum(air, 6 * typical), cells_of(series.times))
    usual = local_mean(sums, counts, days=25, hours=1, prior=5)
    usual = np.maximum(usual, CALMEST_SEASON * usual.max(axis=0)) + LEAST_RESOLUTION
    return Movement(usual, np.array([_resolution(column) for column in series.values.T]))


def _resolution(column: Floats) -> float:
    changes = np.abs(np.diff(column[np.isfinite(column)]))
    changes = changes[changes > 1e-6]
    return max(float(np.quantile(changes, 0.01)), LEAST_RESOLUTION) if len(changes) else LEAST_RESOLUTION


def start_stillness(sensors: int) -> Arrays:
    return {
        "strides": np.full((4, sensors), np.nan),
        "belief": np.tile(sound_belief(2, 1e-4), (sensors, 1)),
    }


def find_stillness(
    series: Series, movement: Movement, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    moved, repeated, others = _measure(series, state)
    stride = max(STRIDE, series.step)
    usual = by_cell(movement.usual)[cells_of(series.times), None]
    air = np.where(np.isnan(others), LONE_CALM * usual, np.clip(others, CALMEST_AIR * usual, usual))
    air, damped = air + movement.resolution / 2, DAMPING * usual + movement.resolution / 2
    buried = np.log(_movement_density(moved, damped) / _movement_density(moved, air))
    buried = np.exp(np.nan_to_num(buried) * sensitivity * min(1, stride / BURIED_MEMORY))
    by_chance = np.minimum(movement.resolution / air, 1) ** (sensitivity * min(1, series.step / STUCK_MEMORY))
    stuck = np.where(repeated == 1, 1 / by_chance, np.where(repeated == 0, STUCK_FLICKER, 1))

    begin = (series.step / np.array([STUCK_EVERY, BURIED_EVERY])).astype(np.float32)
    end = -np.expm1(-series.step / np.array([STUCK_FOR, BURIED_FOR])).astype(np.float32)
    chances = np.empty((2, *moved.shape), np.float32)
    for i, belief in enumerate(state["belief"]):
        ratio = np.stack([stuck[:, i], buried[:, i]], axis=1, dtype=np.float32)
        evidence = Evidence(ratio * begin, ratio * (1 - end), np.broadcast_to(end, ratio.shape))
        chances[:, :, i] = infer(evidence, belief, hindsight).T
    reason = np.where(chances[0] >= chances[1], np.uint8(Reason.FLAT), np.uint8(Reason.SNOW))
    return Findings(chances[0] + chances[1], reason)


def _movement_density(moved: Floats, scale: Floats) -> Floats:
    """Student's, with 3 degrees of freedom, up to a constant."""
    return 1 / (scale * (1 + (moved / scale) ** 2 / 3) ** 2)


def _measure(series: Series, state: Arrays) -> tuple[Floats, Floats, Floats]:
    return _strides(series.values, series.start, series.step, state["strides"])


@compiled
def _strides(values: Floats, start: int, step: int, state: Floats) -> tuple[Floats, Floats, Floats]:
    """How far each sensor moved in the stride that ends here, whether it repeated its last reading,
    and the recent movement of the liveliest other sensor. NaN where there is no telling."""
    rows, n = values.shape
    moved, repeated = np.full((rows, n), np.nan), np.full((rows, n), np.nan)
    others = np.full((rows, n), np.nan)
    last, anchor, anchored, activity = state[0], state[1], state[2], state[3]
    stride = max(STRIDE, step)
    gain = min(1.0, stride / ACTIVITY_MEMORY)
    for t in range(rows):
        time = start + t * step
        for i in range(n):
            value, elapsed = values[t, i], time - anchored[i]
            if not elapsed <= max(LONGEST_STRIDE, step):
                activity[i] = np.nan
            if np.isnan(value):
                continue
            repeated[t, i], last[i] = value == last[i], value
            if elapsed < stride:
                continue
            if elapsed <= max(LONGEST_STRIDE, step):
                moved[t, i] = abs(value - anchor[i]) * np.sqrt(stride / elapsed)
                before = moved[t, i] if np.isnan(activity[i]) else activity[i]
                activity[i] = before + gain * (moved[t, i] - before)
            anchor[i], anchored[i] = value, time
        for i in range(n):
            for j in range(n):
                if j != i and not np.isnan(activity[j]) and not others[t, i] >= activity[j]:
                    others[t, i] = activity[j]
    return moved, repeated, others
