"""How well each fault of one sensor, and each swap of two, explains the mast's residuals."""

import numpy as np

from cleaning.dbn.interface import Arrays, Floats, Reason
from cleaning.dbn.tower.bias import start_biases, weigh_biases
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.residuals import Residuals, compare, start_residuals
from cleaning.dbn.tower.swaps import weigh_swaps
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR

# The order of the chain's faults: each of these for every sensor, then a swap for every pair.
REASONS = (Reason.OFFSET, Reason.DRIFT, Reason.DRIFT, Reason.SUN, Reason.NOISE, Reason.UNKNOWN)

# Residuals closer together than these are not separate evidence.
LEVEL_MEMORY = 5 * HOUR
STEP_MEMORY = HOUR // 2
TOLERANCE = 0.3  # °C of disagreement that is always harmless
WANDER_SHARE = 0.7  # of a sensor's wander from its closest neighbour, which is harmless too

SUN = Rate(every=3000, lasts=15)
SUN_WARMING = 4.0  # °C at noon without a shield
SUN_WARMING_SD = 1.5
OVERCAST = 0.15  # the share of daylight in which a lost shield does not show
LONG_DAY = 0.1  # widens the day, since noon is only estimated

NOISE = Rate(every=100_000, lasts=3)
NOISE_STEP = 2.5  # °C
NOISE_REBOUND = 0.5
HARMLESS_JITTER = 0.25  # °C
UNKNOWN = Rate(every=1e6, lasts=5)
UNKNOWN_SIZE = 8.0  # °C

# After rows were skipped for this long, the chain starts again with a few days' chance of each fault.
FORGET_AFTER = DAY // 2
FRESH_DAYS = 3.0


def start_evidence(sensors: int) -> Arrays:
    return start_residuals(sensors) | {
        "biases": start_biases(sensors),
        "last": np.full((sensors, 1), ABSENT),
        "jump": np.full((sensors, 1), ABSENT),
        "time": np.full(1, np.nan),
    }


def weigh(
    readings: Readings, climate: Climate, sensitivity: float, state: Arrays
) -> tuple[Evidence, Singles]:
    """The evidence for every fault, and the sizes of the biases."""
    step = readings.step
    level_weight, step_weight = (
        sensitivity * min(1, step / memory) for memory in (LEVEL_MEMORY, STEP_MEMORY)
    )
    afresh = np.diff(readings.times, prepend=state["time"]) > max(FORGET_AFTER, step)
    state["time"][:] = readings.times[-1]
    levels, steps = compare(readings, climate, state)
    tolerant = levels._replace(spread=levels.spread + levels.freedom * _tolerance(climate.wander) ** 2)
    biases, sizes = weigh_biases(tolerant, steps, afresh, level_weight, step, state["biases"])
    evidence = Evidence.join(
        biases,
        Evidence.steady(SUN, step, level_weight * _sunlit(tolerant, _sunshine(readings.times, climate.noon))),
        Evidence.steady(NOISE, step, step_weight * _noisy(steps, state["jump"])),
        Evidence.steady(UNKNOWN, step, level_weight * _shifted(tolerant, 0.0, UNKNOWN_SIZE**2)),
        weigh_swaps(readings, levels, steps, climate.wander, sensitivity, state["last"]),
    )
    rows = np.flatnonzero(afresh)
    evidence.begin[:, rows] *= FRESH_DAYS * DAY / step
    evidence.stay[:, rows], evidence.end[:, rows] = 0, 1
    return evidence, sizes


def _tolerance(wander: Floats) -> Singles:
    closest = np.where(np.eye(len(wander)), 1.0, wander).min(axis=1, keepdims=True)
    return np.hypot(TOLERANCE, WANDER_SHARE * closest).astype(np.float32)


def _sunshine(times: Integers, noon: Floats) -> Singles:
    """The sun's height near an equinox, from 0 to 1."""
    angle = (2 * np.pi / DAY * (times % DAY - noon)).astype(np.float32)
    return np.maximum(np.cos(angle) + LONG_DAY, 0) / (1 + LONG_DAY)


def _sunlit(levels: Residuals, sunshine: Singles) -> Singles:
    clear = _shifted(levels, SUN_WARMING * sunshine, SUN_WARMING_SD**2 * sunshine)
    return np.log(OVERCAST + (1 - OVERCAST) * likelihood_ratio(clear))


def _noisy(steps: Residuals, last: Singles) -> Singles:
    """Unlike a gust, noise takes back part of each step with the next."""
    errors = np.concatenate([last, steps.error], axis=1)
    last[:] = errors[:, -1:]
    before = errors[:, :-1]
    tolerant = steps._replace(spread=steps.spread + steps.freedom * HARMLESS_JITTER**2)
    return _shifted(tolerant, np.where(np.isnan(before), 0, -NOISE_REBOUND * before), NOISE_STEP**2)


def _shifted(residuals: Residuals, mean: Singles | float, variance: Singles | float) -> Singles:
    """The log likelihood ratio of a fault that adds an error with this mean and variance."""
    error, spread, power = residuals[:3]
    wider = spread + residuals.freedom * variance
    ratio = (1 + error**2 / spread) / (1 + (error - mean) ** 2 / wider)
    return power * np.log(ratio) + 0.5 * np.log(spread / wider)
