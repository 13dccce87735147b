"""How well each fault of one sensor, and each swap of two, explains the mast's residuals."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import DAY, Floats, Mask, Reason
from cleaning.dbn.tower.bias import GREATEST_RATIO, Bias, follow_bias
from cleaning.dbn.tower.chain import Evidence, Singles
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import HOUR, Integers

# Residuals closer together than these are not separate evidence.
LEVEL_MEMORY = 5 * HOUR
STEP_MEMORY = 1 * HOUR
SWAP_LEVEL_MEMORY = 5 * HOUR
SWAP_STEP_MEMORY = 4 * HOUR
FRESH_DAYS = 3.0
SWAP_TOLERANCE = 1.0
WANDER = 0.5
SWAP_EDGE = 0.8
SWAP_RENT = 0.5
TOLERANCE = 0.3  # °C of disagreement that is harmless

OFFSET = Bias(every=3000, lasts=10, slope=0.0, slope_sd=0.0, wander=0.1)
RISING = Bias(every=3000, lasts=30, slope=0.12, slope_sd=0.06, wander=0.03)
FALLING = RISING._replace(slope=-RISING.slope)
BIASES = (OFFSET, RISING, FALLING)


class Rate(NamedTuple):
    """Days between faults, and days that one lasts."""

    every: float
    lasts: float


SUN = Rate(every=3000, lasts=15)
NOISE = Rate(every=30000, lasts=3)
UNKNOWN = Rate(every=1e6, lasts=5)
SWAP = Rate(every=30000, lasts=20)

SUN_WARMING = 3.5  # °C at noon without a shield
SUN_WARMING_SD = 1.5
LONG_DAY = 0.1
OVERCAST = 0.15
NOISE_STEP = 3.0  # °C
UNKNOWN_SIZE = 8.0  # °C

# The order of the chain's faults: each of these for every sensor, then a swap for every pair.
REASONS = (Reason.OFFSET, Reason.DRIFT, Reason.DRIFT, Reason.SUN, Reason.NOISE, Reason.UNKNOWN)


def weigh(
    levels: Residuals,
    steps: Residuals,
    sunshine: Floats,
    afresh: Mask,
    wander: Floats,
    step: int,
    sensitivity: float,
    biases: Floats,
) -> tuple[Evidence, Singles]:
    """The evidence for every fault, and the (kind, time, sensor) size of each of BIASES."""

    def weight(memory: float) -> float:
        return sensitivity * min(1.0, step / memory)

    tolerant = levels._replace(
        spread=levels.spread
        + (2 * levels.power - 1)
        * (TOLERANCE**2 + (WANDER * np.where(np.eye(len(wander)), 1.0, wander).min(axis=1)) ** 2)
    )
    followed = [
        follow_bias(
            Bias(*map(float, kind)), tolerant[:3], steps[:3], afresh, weight(LEVEL_MEMORY), step, state
        )
        for kind, state in zip(BIASES, biases, strict=True)
    ]
    parts = [
        *(Evidence(*found[:3]) for found in followed),
        _steady(SUN, step, weight(LEVEL_MEMORY) * _sunlit(tolerant, sunshine)),
        _steady(NOISE, step, weight(STEP_MEMORY) * _shifted(steps, 0.0, NOISE_STEP)),
        _steady(UNKNOWN, step, weight(LEVEL_MEMORY) * _shifted(tolerant, 0.0, UNKNOWN_SIZE)),
        _swapped(levels, steps, wander, step, weight(SWAP_LEVEL_MEMORY), weight(SWAP_STEP_MEMORY)),
    ]
    evidence = Evidence(
        *(np.concatenate(part, axis=1, dtype=np.float32) for part in zip(*parts, strict=True))
    )
    evidence.begin[afresh] *= FRESH_DAYS * DAY / step
    evidence.stay[afresh], evidence.end[afresh] = 0, 1
    return evidence, np.stack([found[3] for found in followed])


def sunshine(times: Integers, noon: Floats) -> Floats:
    """(time, 1): the sun's height on an equinox, from 0 to 1."""
    return np.maximum(np.cos(2 * np.pi / DAY * (times % DAY - noon)) + LONG_DAY, 0)[:, None] / (1 + LONG_DAY)


def _ratio(log_ratio: Floats) -> Singles:
    """An absent sensor gives no evidence either way."""
    limit = np.log(GREATEST_RATIO)
    ratio = np.exp(np.clip(log_ratio, -limit, limit), dtype=np.float32)
    ratio[np.isnan(ratio)] = 1
    return ratio


def _steady(rate: Rate, step: int, log_ratio: Floats) -> Evidence:
    """A fault whose first and last rows look like any other."""
    ratio, ends = _ratio(log_ratio), float(-np.expm1(-step / DAY / rate.lasts))
    return Evidence(ratio * (step / DAY / rate.every), ratio * (1 - ends), np.full_like(ratio, ends))


def _shifted(residuals: Residuals, mean: Floats | float, sd: Floats | float) -> Floats:
    """The log likelihood ratio of a fault that adds an error with this mean and standard deviation."""
    error, spread, power = residuals[:3]
    wider = spread + (2 * power - 1) * sd**2
    ratio = (1 + error**2 / spread) / (1 + (error - mean) ** 2 / wider)
    return power * np.log(ratio) + 0.5 * np.log(spread / wider)


def _sunlit(levels: Residuals, sunshine: Floats) -> Floats:
    clear = _shifted(levels, SUN_WARMING * sunshine, SUN_WARMING_SD * np.sqrt(sunshine))
    return np.log(OVERCAST + (1 - OVERCAST) * np.exp(clear))


def _swapped(
    levels: Residuals, steps: Residuals, wander: Floats, step: int, level_weight: float, step_weight: float
) -> Evidence:
    now, before = levels.exchange, steps.exchange
    level = -SWAP_RENT * step / DAY + level_weight * _exchanged(
        levels, now, SWAP_TOLERANCE * wander[np.triu_indices(len(wander), 1)]
    )
    steady = _steady(SWAP, step, level + np.nan_to_num(step_weight * _exchanged(steps, now - before)))
    return Evidence(
        steady.begin * _ratio(SWAP_EDGE * _exchanged(steps, now)),
        steady.stay,
        steady.end * _ratio(SWAP_EDGE * _exchanged(steps, -before)),
    )


def _exchanged(residuals: Residuals, amount: Floats, tolerance: float = 0.0) -> Floats:
    """The log likelihood ratio of moving this amount from each pair's first sensor to its second."""
    first, second = np.triu_indices(residuals.pull.shape[1], 1)
    pull = residuals.pull[:, first] - residuals.pull[:, second]
    change = amount * (amount * residuals.contrast - 2 * pull) / (1 + residuals.contrast * tolerance**2 / 2)
    return -residuals.power * np.log(np.maximum(1 + change / residuals.distance, 1e-9))
