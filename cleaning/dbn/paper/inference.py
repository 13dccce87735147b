"""The modified forward algorithm (Table 2) and a backward pass, for one sensor."""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Codes, Floats, Mask
from cleaning.dbn.paper.states import AIR_VARIANCE, READING_VARIANCE, STATES, VERY_BAD


class Evidence(NamedTuple):
    """Table 2's step 1: what is observed or looked up at each time."""

    readings: Floats
    obvious: Mask
    baseline: Floats
    step_mean: Floats
    step_variance: Floats
    persistence: float


class Posterior(NamedTuple):
    belief: Floats  # by time and state
    state: Codes
    departure: Floats  # the mean of Δ
    error_variance: Floats  # of that mean, which step 5's cap would understate


@compiled
def _advance(belief: Floats, transitions: Floats, ahead: Floats) -> None:
    """P(S[t]) = Σ P(S[t-1]) P(S[t] | S[t-1]), written into `ahead`."""
    for to in range(STATES):
        total = 0.0
        for origin in range(STATES):
            total += belief[origin] * transitions[origin, to]
        ahead[to] = total


@compiled
def _weigh(belief: Floats, reading: float, air: float, variance: float, obvious: bool) -> None:
    """Step 2: multiply the belief by Table 1's likelihoods, with T ~ N(air, variance) summed out."""
    total = 0.0
    for state in range(STATES):
        error = reading if state == VERY_BAD else reading - air
        precision = 1 / (READING_VARIANCE[state] + (0.0 if state == VERY_BAD else variance))
        belief[state] *= math.exp(-0.5 * error * error * precision) * math.sqrt(precision)
        total += belief[state]
    certain = obvious or not total > 0  # every likelihood underflows at a large enough error code
    for state in range(STATES):
        belief[state] = (state == VERY_BAD) if certain else belief[state] / total


@compiled
def _likeliest(belief: Floats) -> int:
    best = 0
    for state in range(1, STATES):
        if belief[state] > belief[best]:
            best = state
    return best


@compiled
def forward(evidence: Evidence, transitions: Floats, last_belief: Floats, moments: Floats) -> Posterior:
    """Filter on from `last_belief` and `moments` (Δ's mean, variance and error variance), updating both."""
    readings, obvious, baseline, step_mean, step_variance, persistence = evidence
    length = len(readings)
    beliefs, states = np.empty((length, STATES)), np.empty(length, np.uint8)
    means, error_variances = np.empty(length), np.empty(length)
    mean, variance, error_variance = moments[0], moments[1], moments[2]
    belief = np.empty(STATES)
    for t in range(length):
        mean = step_mean[t] + persistence * mean
        variance = step_variance[t] + persistence**2 * variance
        error_variance = step_variance[t] + persistence**2 * error_variance
        _advance(last_belief, transitions, belief)
        present = not math.isnan(readings[t])
        if present:
            _weigh(belief, readings[t], baseline[t] + mean, variance + AIR_VARIANCE, obvious[t])
        state = _likeliest(belief)  # step 3
        if present and state == VERY_BAD:  # step 5
            variance = min(variance, step_variance[t])
        elif present:  # step 4
            noise = READING_VARIANCE[state] + AIR_VARIANCE
            gain = variance / (variance + noise)
            mean += gain * (readings[t] - baseline[t] - mean)
            variance *= 1 - gain
            error_variance = (1 - gain) ** 2 * error_variance + gain**2 * noise
        for each in range(STATES):  # step 6 passes on the soft belief, not the forced state
            beliefs[t, each] = last_belief[each] = belief[each]
        states[t], means[t], error_variances[t] = state, mean, error_variance
    moments[0], moments[1], moments[2] = mean, variance, error_variance
    return Posterior(beliefs, states, means, error_variances)


@compiled
def revise_states(beliefs: Floats, states: Codes, transitions: Floats) -> None:
    """Kim's backward pass, in place: γ[t, i] = α[t, i] Σ A[i, j] γ[t+1, j] / (α[t] A)[j]."""
    ahead = np.empty(STATES)
    for t in range(len(beliefs) - 2, -1, -1):
        _advance(beliefs[t], transitions, ahead)
        for origin in range(STATES):
            support = 0.0
            for to in range(STATES):
                support += transitions[origin, to] * beliefs[t + 1, to] / ahead[to]
            beliefs[t, origin] *= support
        states[t] = _likeliest(beliefs[t])


@compiled
def smooth_departure(
    evidence: Evidence, states: Codes, mean: float, variance: float
) -> tuple[Floats, Floats]:
    """Δ's mean and variance given every reading and its state: a Kalman filter, then Rauch's pass back."""
    readings, _, baseline, step_mean, step_variance, persistence = evidence
    means, variances = np.empty(len(readings)), np.empty(len(readings))
    for t in range(len(readings)):
        mean = step_mean[t] + persistence * mean
        variance = step_variance[t] + persistence**2 * variance
        if states[t] != VERY_BAD and not math.isnan(readings[t]):
            gain = variance / (variance + READING_VARIANCE[states[t]] + AIR_VARIANCE)
            mean += gain * (readings[t] - baseline[t] - mean)
            variance *= 1 - gain
        means[t], variances[t] = mean, variance
    for t in range(len(readings) - 2, -1, -1):
        ahead = step_variance[t + 1] + persistence**2 * variances[t]
        gain = persistence * variances[t] / ahead
        means[t] += gain * (means[t + 1] - step_mean[t + 1] - persistence * means[t])
        variances[t] += gain**2 * (variances[t + 1] - ahead)
    return means, variances
