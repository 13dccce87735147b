"""Evidence for faults that add a lasting bias: an offset, which jumps in, and a drift, which creeps.

A Kalman filter follows each fault's bias and slope. At each row the fault may also have just begun, and
the two possibilities are merged by their odds, as in an interacting multiple model filter.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import DAY, Floats, Mask
from cleaning.dbn.tower.chain import Singles

ODDS, BIAS, SLOPE, BIAS_VARIANCE, COVARIANCE, SLOPE_VARIANCE = range(6)
GREATEST_RATIO = 1e12
LONE_POWER = 2.75

OFFSET_SIZE = 4.0  # °C, the scale of the prior
LEAST_OFFSET = 1.8  # below this the prior falls away
UNSEEN_JUMP = 0.02  # the chance that a bias comes or goes without a visible jump


class Bias(NamedTuple):
    """One kind of bias. Times are in days."""

    every: float
    lasts: float
    slope: float  # °C a day; zero for an offset
    slope_sd: float
    wander: float  # °C in a day


def start_bias(sensors: int) -> Floats:
    return np.zeros((sensors, 6))


@compiled
def follow_bias(
    kind: Bias,
    levels: tuple[Floats, Floats, Floats],
    steps: tuple[Floats, Floats, Floats],
    afresh: Mask,
    weight: float,
    step: int,
    state: Floats,
) -> Singles:
    """(begin, stay, end, bias) by time and sensor. `levels` and `steps` are (error, spread, power)."""
    errors, spreads, powers = levels
    jumps, jump_spreads, jump_powers = steps
    rows, n = errors.shape
    found = np.empty((4, rows, n), np.float32)
    days = step / DAY
    begins, ends = days / kind.every, 1 - np.exp(-days / kind.lasts)
    for t in range(rows):
        for i in range(n):
            odds, bias, slope = state[i, ODDS], state[i, BIAS], state[i, SLOPE]
            bb, bs, ss = state[i, BIAS_VARIANCE], state[i, COVARIANCE], state[i, SLOPE_VARIANCE]
            error, spread, power = errors[t, i], spreads[t, i], powers[t, 0]
            jump, jump_spread, jump_power = jumps[t, i], jump_spreads[t, i], jump_powers[t, 0]
            if afresh[t]:
                odds = 0.0
            begin, end, new_bias, new_variance = begins, ends, 0.0, 0.0
            if not np.isnan(jump):
                end *= UNSEEN_JUMP + _jump_back(jump, jump_spread, jump_power, bias, bb)
            if kind.slope == 0:
                ratio, new_bias, new_variance = _new_offset(
                    error, spread, power, jump, jump_spread, jump_power
                )
                begin *= ratio
            elif power < LONE_POWER:
                begin = 0.0

            bias += slope * days
            bb += days * (2 * bs + days * ss + kind.wander**2)
            bs += days * ss
            new = begin / (begin + odds * (1 - ends) + 1e-300)
            old, apart, steeper = 1 - new, new_bias - bias, kind.slope - slope
            bias, slope = bias + new * apart, slope + new * steeper
            bb = old * bb + new * (new_variance + old * apart**2)
            bs = old * (bs + new * apart * steeper)
            ss = old * ss + new * (kind.slope_sd**2 + old * steeper**2)

            fit = 1.0
            if not np.isnan(error):
                miss = error - bias
                noise = (spread + miss**2) / (2 * power * weight)
                fit = ((spread + error**2) / (spread + miss**2)) ** (power * weight)
                share = 1 / (bb + noise)
                fit = min(
                    fit * np.sqrt(noise * share) * (1 + 0.5 * miss**2 * bb * share / noise), GREATEST_RATIO
                )
                bias, slope = bias + bb * share * miss, slope + bs * share * miss
                bb, bs, ss = bb * noise * share, bs * noise * share, ss - bs**2 * share
            odds = (begin + odds * (1 - ends)) * fit / (1 + odds * end)
            state[i, ODDS], state[i, BIAS], state[i, SLOPE] = odds, bias, slope
            state[i, BIAS_VARIANCE], state[i, COVARIANCE], state[i, SLOPE_VARIANCE] = bb, bs, ss
            found[0, t, i], found[1, t, i] = begin * fit, (1 - ends) * fit
            found[2, t, i], found[3, t, i] = end, bias
    return found


@compiled
def _student_kernel(ratio: float, power: float) -> float:
    """ratio ** power for a whole or half power, at a fraction of the cost."""
    result = np.sqrt(ratio) if int(2 * power) % 2 else 1.0
    for _ in range(int(power)):
        result *= ratio
    return min(result, GREATEST_RATIO)


@compiled
def _jump_back(jump: float, spread: float, power: float, bias: float, variance: float) -> float:
    """The likelihood ratio of this step if the bias has just gone."""
    wider = spread + 2 * power * variance
    ratio = (1 + jump**2 / spread) / (1 + (jump + bias) ** 2 / wider)
    return _student_kernel(ratio, power) * np.sqrt(spread / wider)


@compiled
def _new_offset(
    error: float, spread: float, power: float, jump: float, jump_spread: float, jump_power: float
) -> tuple[float, float, float]:
    """The likelihood ratio, mean and variance of an offset that begins here."""
    if np.isnan(error):
        return 0.0, 0.0, 0.0
    seen, variance = 0.0, jump_spread / (2 * jump_power - 1)
    if not np.isnan(jump):
        height = np.sqrt(2 * np.pi * variance) * _student_kernel(1 + jump**2 / jump_spread, jump_power)
        seen = _offset_prior(jump) * height
    unseen = UNSEEN_JUMP * _offset_prior(error) * OFFSET_SIZE
    if seen > unseen:
        return seen, jump, variance
    return unseen, error, spread / (2 * power - 1)


@compiled
def _offset_prior(size: float) -> float:
    """A Cauchy density with its middle cut out."""
    material = (size / LEAST_OFFSET) ** 6
    return material / (1 + material) / (2 * OFFSET_SIZE * (1 + (size / OFFSET_SIZE) ** 2))
