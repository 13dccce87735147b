"""Evidence for faults that add a lasting bias: an offset, which jumps in, and a drift, which creeps.

A Kalman filter follows each fault's bias and slope. At each row the fault may also have just begun, and
the two possibilities are merged by their odds, as in an interacting multiple model filter.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

OFFSET = Rate(every=3000, lasts=10)
OFFSET_SIZE = 4.0  # °C, the scale of its prior
LEAST_OFFSET = 1.8  # below this the prior falls away
OFFSET_WANDER = 0.1  # °C in a day
UNSEEN_JUMP = 0.02  # the chance that a bias comes or goes without a visible jump

# With no neighbour, an offset shows only as a jump that a later one undoes. Student's tails overstate
# how often the air does that, so the first jump is given more credit and the second is insisted on.
LONE_JUMP_CREDIT = 400.0
LONE_UNSEEN_JUMP = 0.002

DRIFT = Rate(every=3000, lasts=30)
DRIFT_SLOPE = 0.12  # °C a day
DRIFT_SLOPE_SD = 0.1
DRIFT_WANDER = 0.03

KINDS = 3  # an offset, a rising drift and a falling one
GREATEST_FIT = 1e12


class Onset(NamedTuple):
    """A bias that begins at this row: its chance × its likelihood ratio, and its distribution."""

    chance: Singles
    bias: Singles
    variance: Singles


def start_biases(sensors: int) -> Floats:
    return np.zeros((KINDS, sensors, 6))


def weigh_biases(
    levels: Residuals, steps: Residuals, afresh: Mask, weight: float, step: int, state: Floats
) -> tuple[Evidence, Singles]:
    """The evidence for each kind at each sensor, and the (kind, sensor, time) sizes of the biases."""
    nothing = np.zeros_like(levels.error)
    # A lone sensor's drift cannot be told from the weather.
    drift = Onset(nothing + (levels.present > 1) * np.float32(DRIFT.per_row(step)[0]), nothing, nothing)
    kinds = (
        (_offset_onset(levels, steps, OFFSET.per_row(step)[0]), OFFSET, (0.0, 0.0, OFFSET_WANDER)),
        (drift, DRIFT, (DRIFT_SLOPE, DRIFT_SLOPE_SD, DRIFT_WANDER)),
        (drift, DRIFT, (-DRIFT_SLOPE, DRIFT_SLOPE_SD, DRIFT_WANDER)),
    )
    unseen_jump = np.where(levels.present > 1, UNSEEN_JUMP, LONE_UNSEEN_JUMP)
    found = np.empty((4, KINDS, *nothing.shape), np.float32)
    for k, (onset, rate, motion) in enumerate(kinds):
        ending = (rate.per_row(step)[1], unseen_jump)
        found[:, k] = _follow(
            onset[:], motion, ending, levels[:3], steps[:3], afresh, weight, step / DAY, state[k]
        )
    return Evidence(*found[:3].reshape(3, -1, len(afresh))), found[3]


def _offset_onset(levels: Residuals, steps: Residuals, chance: float) -> Onset:
    """Its size is this row's jump or, if that is the less likely story, this row's error."""
    variance = steps.spread / steps.freedom
    surprise = likelihood_ratio(steps.power * np.log(1 + steps.error**2 / steps.spread))
    seen = np.fmax(_offset_prior(steps.error) * np.sqrt(2 * np.pi * variance) * surprise, 0)
    alone = levels.present < 2
    unseen = np.fmax(_offset_prior(levels.error) * (UNSEEN_JUMP * OFFSET_SIZE) * ~alone, 1e-20)
    seen[:, alone] *= LONE_JUMP_CREDIT
    jumped = seen > unseen
    bias = np.where(jumped, steps.error, levels.error)
    variance = np.where(jumped, variance, levels.spread / levels.freedom)
    absent = np.isnan(bias)
    bias[absent] = variance[absent] = 0
    return Onset(chance * np.maximum(seen, unseen), bias, variance)


def _offset_prior(size: Singles) -> Singles:
    """A Cauchy density with its middle cut out."""
    square = size**2 + 1e-4
    material = square**2 * square
    return material / (material + LEAST_OFFSET**6) * (OFFSET_SIZE / 2) / (OFFSET_SIZE**2 + square)


@compiled
def _follow(
    onset: tuple[Singles, ...],
    motion: tuple[float, float, float],
    ending: tuple[float, Floats],
    levels: tuple[Singles, ...],
    steps: tuple[Singles, ...],
    afresh: Mask,
    weight: float,
    days: float,
    state: Floats,
) -> Singles:
    """(begin, stay, end, bias). bb, bs and ss are the covariances of the bias and its slope."""
    chances, new_biases, new_variances = onset
    new_slope, new_slope_sd, wander = motion
    ends, unseen_jump = ending
    errors, spreads, powers = levels
    jumps, jump_spreads, jump_powers = steps
    n, rows = errors.shape
    found = np.empty((4, n, rows), np.float32)
    for t in range(rows):
        for i in range(n):
            odds, bias, slope = 0.0 if afresh[t] else state[i, 0], state[i, 1], state[i, 2]
            bb, bs, ss = state[i, 3], state[i, 4], state[i, 5]
            begin, end = chances[i, t], ends
            if not np.isnan(jumps[i, t]):
                end *= unseen_jump[t] + _jump_back(jumps[i, t], jump_spreads[i, t], jump_powers[t], bias, bb)

            bias += slope * days
            bb += days * (2 * bs + days * ss + wander**2)
            bs += days * ss

            faulty = begin + odds * (1 - ends) + 1e-100
            new = begin / faulty
            old, apart, steeper = 1 - new, new_biases[i, t] - bias, new_slope - slope
            bias, slope = bias + new * apart, slope + new * steeper
            bb = old * bb + new * (new_variances[i, t] + old * apart**2)
            bs = old * (bs + new * apart * steeper)
            ss = old * ss + new * (new_slope_sd**2 + old * steeper**2)

            fit = 1.0
            if not np.isnan(errors[i, t]):
                # The tempered Student likelihood, as a normal one with the same slope at this miss.
                miss, power = errors[i, t] - bias, powers[t] * weight
                misfit = spreads[i, t] + miss**2
                fit = float(np.float32((spreads[i, t] + errors[i, t] ** 2) / misfit) ** np.float32(power))
                precision = 2 * power / misfit
                kept = 1 / (1 + bb * precision)
                gain = precision * kept
                fit = min(fit * np.sqrt(kept) * (1 + 0.5 * miss**2 * bb * precision * gain), GREATEST_FIT)
                bias, slope = bias + bb * gain * miss, slope + bs * gain * miss
                bb, bs, ss = bb * kept, bs * kept, ss - bs**2 * gain

            state[i, 0], state[i, 1], state[i, 2] = faulty * fit / (1 + odds * end), bias, slope
            state[i, 3], state[i, 4], state[i, 5] = bb, bs, ss
            found[0, i, t], found[1, i, t] = begin * fit, (1 - ends) * fit
            found[2, i, t], found[3, i, t] = end, bias
    return found


@compiled
def _jump_back(jump: float, spread: float, power: float, bias: float, variance: float) -> float:
    """The likelihood ratio of this step if the bias has just gone. `power` is whole or half."""
    wider = spread + 2 * power * variance
    narrowing = spread / wider
    ratio = (spread + jump**2) / ((wider + (jump + bias) ** 2) * narrowing)
    result = np.sqrt(narrowing * ratio if int(2 * power) & 1 else narrowing)
    for _ in range(int(power)):
        result *= ratio
    return min(result, GREATEST_FIT)
