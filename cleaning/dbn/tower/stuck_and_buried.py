"""Sensors that move far less than the air does: stuck, covered, or buried in snow.

    stuck:   P(the reading changes) = flicker
    buried:  its movement ~ Student(0, damping × the season's usual movement)

Each sensor has its own chain, because several are often still at once and then agree with each other.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Mask, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.chain import Evidence, Rate, infer, sound_belief
from cleaning.dbn.tower.readings import ABSENT, REFUSE_ABOVE, Findings, Readings, middle
from cleaning.dbn.tower.tables import Integers, Singles, local_mean, look_up, totals
from stations.clock import HOUR

STRIDE = HOUR // 2  # movement is measured over at least this long, so that it exceeds the resolution
LONGEST_STRIDE = 12 * HOUR
ACTIVITY_MEMORY = 2 * HOUR
LEAST_RESOLUTION = 0.01


class Stillness(NamedTuple):
    stuck: Rate = Rate(every=1000, lasts=2)
    buried: Rate = Rate(every=30_000, lasts=15)
    # Movements closer together than these are not separate evidence.
    stuck_memory: float = 1.0 * HOUR
    buried_memory: float = 1.5 * HOUR
    flicker: float = 1e-3  # the chance that a stuck value changes
    damping: float = 0.08  # of the usual movement, under snow
    calmest_season: float = 0.4  # of the liveliest one; a season that seems calmer was spent under snow
    calmest_air: float = 0.2  # of the usual movement, however still the other sensors are
    lone_calm: float = 0.5  # the same, with no other sensor to show how calm it is
    wild: float = 6.0  # times the median movement; larger ones are faults and are clipped
    melting: float = 1.5  # °C either side of zero at which snow holds a sensor; above it there is no snow


STILLNESS = Stillness()


class Movement(NamedTuple):
    usual: Floats  # (season, hour): how far the air moves in a stride, °C
    resolution: Floats  # (sensor,): the smallest change that it reports


class Stride(NamedTuple):
    """What is carried from row to row, for each sensor."""

    last: Floats  # reading
    anchor: Floats  # the reading at which the stride began
    anchored: Floats  # its time
    activity: Floats  # the recent movement


def fit_movement(readings: Readings) -> Movement:
    moved, _, _ = _measure(readings, start_stillness(len(readings.values)))
    # The upper middle sensor is neither a buried one nor, of three or more, the noisy one.
    air = middle(moved, upper=True)
    wild = STILLNESS.wild * middle(np.where(air > 0, air, ABSENT))
    sums, counts = totals(np.minimum(air, wild), readings.cells)
    usual = local_mean(sums, counts, days=25, hours=1, prior=5)
    usual = np.maximum(usual, STILLNESS.calmest_season * usual.max(axis=0)) + LEAST_RESOLUTION
    return Movement(usual, np.array([_resolution(values) for values in readings.values]))


def _resolution(values: Singles) -> float:
    changes = np.abs(np.diff(values[np.isfinite(values)]))
    smallest = np.quantile(changes[changes > 0], 0.01) if changes.any() else 0.0
    return max(float(smallest), LEAST_RESOLUTION)


def start_stillness(sensors: int) -> Arrays:
    strides = {name: np.full(sensors, np.nan) for name in Stride._fields}
    return strides | {"belief": np.tile(sound_belief(2), (sensors, 1))}


def find_stillness(
    readings: Readings,
    movement: Movement,
    sensitivity: float,
    state: Arrays,
    hindsight: bool,
    doubt: Singles | float = 1.0,
) -> Findings:
    """`doubt` is how far other stations contradict each reading. Being still beside them says little."""
    step, still = readings.step, STILLNESS
    moved, repeated, others = _measure(readings, state)
    usual = look_up(movement.usual, readings.cells)
    resolution = movement.resolution.astype(np.float32)[:, None]
    air = np.where(
        np.isnan(others), still.lone_calm * usual, np.clip(others, still.calmest_air * usual, usual)
    )

    buried = np.log(
        _likelihood(moved, still.damping * usual, resolution) / _likelihood(moved, air, resolution)
    )
    buried *= sensitivity * min(1, max(STRIDE, step) / still.buried_memory)
    repeat = np.log(1 + air / resolution * min(1, step / STRIDE)) * (
        sensitivity * min(1, step / still.stuck_memory)
    )
    stuck = repeated * repeat + (1 - repeated) * float(np.log(still.flicker))
    stuck, buried = (np.where(ratio > 0, ratio * doubt, ratio) for ratio in (stuck, buried))
    both = np.stack([Evidence.steady(still.stuck, step, stuck), Evidence.steady(still.buried, step, buried)])
    by_sensor = zip(np.ascontiguousarray(both.transpose(2, 1, 0, 3)), state["belief"], strict=True)
    chances = np.stack([infer(Evidence(*one), belief, hindsight) for one, belief in by_sensor])
    probability = chances[:, 0] + chances[:, 1]
    is_snow = (chances[:, 1] > chances[:, 0]) & (readings.values < still.melting)
    if hindsight:
        _name_whole_spells(readings.values, resolution, probability > REFUSE_ABOVE, is_snow)
    return Findings(probability, np.where(is_snow, np.uint8(Reason.SNOW), np.uint8(Reason.FLAT)))


def _name_whole_spells(values: Singles, resolution: Singles, still: Mask, is_snow: Mask) -> None:
    """Deep snow holds one value for days, so a part makes a whole spell snow, unless just a digit moves."""
    for sensor, refused in enumerate(still):
        for first, stop in runs(refused):
            spell, snowy = np.sort(values[sensor, first:stop]), is_snow[sensor, first:stop]
            if snowy.any():
                low, centre, high = spell[np.isfinite(spell).sum() * np.array([1, 5, 9]) // 10]
                is_frozen = high - low < 2.5 * resolution[sensor, 0] and abs(centre) > STILLNESS.melting
                snowy[:] = snowy.mean() > 0.2 and not is_frozen


def _likelihood(moved: Singles, scale: Singles, resolution: Singles) -> Singles:
    """Movement too small to register, or else Student's density with 3 degrees of freedom."""
    unregistered, blurred = resolution / (resolution + 2 * scale), scale + resolution / 2
    density = 1 / (blurred * (1 + (moved / blurred) ** 2 / 3) ** 2)
    return np.where(moved == 0, unregistered, (1 - unregistered) * density)


def _measure(readings: Readings, state: Arrays) -> Singles:
    return _strides(
        readings.values, readings.times, readings.step, Stride(*(state[name] for name in Stride._fields))
    )


@compiled
def _strides(values: Singles, times: Integers, step: int, carried: Stride) -> Singles:
    """How far each sensor moved in the stride that ends here, whether it repeated its last reading,
    and the recent movement of the liveliest other sensor. NaN where there is no telling."""
    n, rows = values.shape
    found = np.full((3, n, rows), np.nan, np.float32)
    moved, repeated, others = found[0], found[1], found[2]
    last, anchor, anchored, activity = carried.last, carried.anchor, carried.anchored, carried.activity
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
