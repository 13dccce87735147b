"""A hidden Markov chain of one sound state and any number of faults.

αₜ(0) ∝ αₜ₋₁(0) + Σₖ αₜ₋₁(k) endₜ(k)
αₜ(k) ∝ (αₜ₋₁(0) + HANDOVER Σⱼ αₜ₋₁(j)) beginₜ(k) + αₜ₋₁(k) stayₜ(k)
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

# No state is ever ruled out, and no number becomes denormal, which is slow.
LEAST_BELIEF = 1e-30
GREATEST_LOG_RATIO = 25.0
HANDOVER = 0.01  # the chance that one fault takes over from another, against its beginning afresh
# Refusing a reading as it arrives raises an alarm, so it takes these odds rather than even ones.
LIVE_CAUTION = 3.0


class Rate(NamedTuple):
    """Days between one sensor's faults of a kind, and days that one lasts."""

    every: float
    lasts: float

    def per_row(self, step: int) -> tuple[float, float]:
        """The chances of beginning and of ending."""
        return step / DAY / self.every, float(-np.expm1(-step / DAY / self.lasts))


class Evidence(NamedTuple):
    """For each (fault, time): a transition's probability × the row's likelihood under it.

    Likelihoods are relative to that of staying sound.
    """

    begin: Singles
    stay: Singles
    end: Singles

    @classmethod
    def steady(cls, rate: Rate, step: int, log_ratio: Singles) -> "Evidence":
        """Of a fault whose first and last rows look like any other."""
        ratio, (begins, ends) = likelihood_ratio(log_ratio), rate.per_row(step)
        return cls(ratio * begins, ratio * (1 - ends), np.full_like(ratio, ends))

    @classmethod
    def join(cls, *parts: "Evidence") -> "Evidence":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def likelihood_ratio(log_ratio: Singles) -> Singles:
    """NaN, from an absent sensor, is no evidence either way."""
    ratio = np.exp(np.clip(log_ratio, -GREATEST_LOG_RATIO, GREATEST_LOG_RATIO))
    ratio[np.isnan(ratio)] = 1
    return ratio


def sound_belief(faults: int) -> Floats:
    """A record may open in the middle of a fault, though it seldom does."""
    return np.append(np.full(faults, 1e-4), 1.0)


def infer(evidence: Evidence, belief: Floats, hindsight: bool) -> Singles:
    """The probability of each fault at each time. `belief`, sound state last, is moved on in place.

    In hindsight the evidence is used up as working space.
    """
    probability = _forward(*evidence, belief, 1.0 if hindsight else LIVE_CAUTION, hindsight)
    if hindsight:
        _backward(probability, evidence.begin, evidence.end)
    return probability


@compiled
def _forward(
    begin: Singles, stay: Singles, end: Singles, belief: Floats, caution: float, hindsight: bool
) -> Singles:
    """For hindsight, leaves P(just begun | this fault) in `begin` and P(just ended | sound) in `end`."""
    faults, rows = begin.shape
    probability = np.empty_like(begin)
    for t in range(rows):
        ready = sound = belief[faults]
        for k in range(faults):
            sound += belief[k] * end[k, t]
            ready += belief[k] * HANDOVER
        faulty = 0.0
        for k in range(faults):
            new = ready * begin[k, t]
            now = new + belief[k] * stay[k, t] + LEAST_BELIEF * sound
            if hindsight:
                begin[k, t] = new / now + LEAST_BELIEF
                end[k, t] = belief[k] * end[k, t] / sound + LEAST_BELIEF
            belief[k] = now
            faulty += now
        share, cautious_share = 1 / (faulty + sound), 1 / (faulty + caution * sound)
        for k in range(faults):
            probability[k, t] = belief[k] * cautious_share + LEAST_BELIEF
            belief[k] *= share
        belief[faults] = sound * share + LEAST_BELIEF
    return probability


@compiled
def _backward(probability: Singles, begun: Singles, ended: Singles) -> None:
    faults, rows = probability.shape
    later = np.empty(faults)
    for k in range(faults):
        later[k] = probability[k, -1]
    for t in range(rows - 1, 0, -1):
        sound, new, ready = 1.0, 0.0, 1.0
        for k in range(faults):
            sound -= later[k]
            new += later[k] * begun[k, t]
            ready -= probability[k, t - 1] * (1.0 - HANDOVER)
        handed_over = new * HANDOVER / ready
        for k in range(faults):
            stayed, left = later[k] * (1.0 - begun[k, t]), max(sound, 0.0) * ended[k, t]
            later[k] = stayed + left + handed_over * probability[k, t - 1] + LEAST_BELIEF
            probability[k, t - 1] = later[k]
