"""A Kalman filter for the size b and slope s of a fault that adds a bias.

    residualₜ = bₜ + the weather's share        bₜ = bₜ₋₁ + s Δt + wander

At each row the fault may also have just begun. The two possibilities are merged by their odds, as in an
interacting multiple model filter.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Mask
from cleaning.dbn.tower.chain import Evidence
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.tables import Singles

GREATEST_FIT = 1e12
NEGLIGIBLE = 1e-30


class Bias(NamedTuple):
    """What is carried from row to row, for each sensor."""

    odds: Floats  # of this fault against none
    size: Floats
    slope: Floats
    size_variance: Floats
    covariance: Floats
    slope_variance: Floats


class Onset(NamedTuple):
    """A bias that begins at this row: its chance × its likelihood ratio, and its distribution."""

    chance: Singles
    size: Singles
    variance: Singles
    slope: float  # °C a day
    slope_variance: float


class Course(NamedTuple):
    """How a bias goes on. Arrays are (time,)."""

    days: float  # from one row to the next
    wander: float  # °C in a day
    ends: float  # its chance at each row
    unseen_jump: Singles  # the share of ends that show no jump
    weight: Singles  # of each row's level
    afresh: Mask


def start_bias(sensors: int) -> Arrays:
    return {name: np.zeros(sensors) for name in Bias._fields}


def follow(
    onset: Onset, course: Course, levels: Residuals, steps: Residuals, saved: Arrays
) -> tuple[Evidence, Singles]:
    """The evidence at each sensor, and the size of its bias."""
    begin, stay, end, size = _filter(onset, course, levels, steps, Bias(**saved))
    return Evidence(begin, stay, end), size


def harm(size: Singles, harmless: float) -> Singles:
    """The probability that a bias matters, rising steeply as it passes `harmless` °C."""
    odds = np.square(np.square(np.square(size / np.float32(harmless))))
    return odds / (1 + odds)


@compiled
def _filter(
    onset: Onset, course: Course, levels: Residuals, steps: Residuals, saved: Bias
) -> tuple[Singles, Singles, Singles, Singles]:
    """bb, bs and ss are the covariances of the size b and the slope s."""
    begin, stay = np.empty_like(onset.chance), np.empty_like(onset.chance)
    end, sizes = np.empty_like(onset.chance), np.empty_like(onset.chance)
    days, ends = course.days, course.ends
    for i in range(len(sizes)):
        odds, b, s = saved.odds[i], saved.size[i], saved.slope[i]
        bb, bs, ss = saved.size_variance[i], saved.covariance[i], saved.slope_variance[i]
        for t in range(sizes.shape[1]):
            odds = 0.0 if course.afresh[t] else odds
            # 1. It may end here, with a jump back.
            ending = ends
            if not np.isnan(steps.error[i, t]):
                back = _jump_back(steps.error[i, t], steps.spread[i, t], steps.power[t], b, bb)
                ending *= course.unseen_jump[t] + back
            # 2. Predict.
            b += s * days
            bb += days * (2 * bs + days * ss + course.wander**2)
            bs += days * ss
            # 3. Merge with a bias that begins here.
            faulty = onset.chance[i, t] + odds * (1 - ends) + NEGLIGIBLE
            new = onset.chance[i, t] / faulty
            old, apart, steeper = 1 - new, onset.size[i, t] - b, onset.slope - s
            b, s = b + new * apart, s + new * steeper
            bb = old * bb + new * (onset.variance[i, t] + old * apart**2)
            bs = old * (bs + new * apart * steeper)
            ss = old * ss + new * (onset.slope_variance + old * steeper**2)
            # 4. Condition on the level: the tempered Student, as a normal with the same slope at this miss.
            fit, error, spread = 1.0, levels.error[i, t], levels.spread[i, t]
            if not np.isnan(error):
                miss, power = error - b, levels.power[t] * course.weight[t]
                misfit = spread + miss**2
                fit = float(np.float32((spread + error**2) / misfit) ** np.float32(power))
                precision = 2 * power / misfit
                kept = 1 / (1 + bb * precision)
                gain = precision * kept
                fit = min(fit * np.sqrt(kept) * (1 + 0.5 * miss**2 * bb * precision * gain), GREATEST_FIT)
                b, s = b + bb * gain * miss, s + bs * gain * miss
                bb, bs, ss = bb * kept, bs * kept, ss - bs**2 * gain
            odds = faulty * fit / (1 + odds * ending)
            begin[i, t], stay[i, t], end[i, t], sizes[i, t] = (
                onset.chance[i, t] * fit,
                (1 - ends) * fit,
                ending,
                b,
            )
        saved.odds[i], saved.size[i], saved.slope[i] = odds, b, s
        saved.size_variance[i], saved.covariance[i], saved.slope_variance[i] = bb, bs, ss
    return begin, stay, end, sizes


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
