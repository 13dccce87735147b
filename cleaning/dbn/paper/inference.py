"""The modified forward algorithm (Table 2) and a backward pass, for one sensor."""

import math
from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Codes, Floats, Mask
from cleaning.dbn.paper.states import AIR_VARIANCE, BAD, GOOD, READING_VARIANCE, STATES, VERY_BAD, VERY_GOOD

# Tuples stay in registers, where small arrays would be reference-counted at every call.
ByState = tuple[float, float, float, float]
Columns = tuple[ByState, ByState, ByState, ByState]
SURELY_VERY_BAD = (0.0, 0.0, 0.0, 1.0)
UNDERFLOW = 1e-300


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
def _four(row: Floats) -> ByState:
    return row[0], row[1], row[2], row[3]


@compiled
def _dot(first: ByState, second: ByState) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2] + first[3] * second[3]


@compiled
def _columns(matrix: Floats) -> Columns:
    return _four(matrix[:, 0]), _four(matrix[:, 1]), _four(matrix[:, 2]), _four(matrix[:, 3])


@compiled
def _advance(belief: ByState, into: Columns) -> ByState:
    """P(S[t]) = Σ P(S[t-1]) P(S[t] | S[t-1]), given the columns of the transition matrix."""
    return _dot(belief, into[0]), _dot(belief, into[1]), _dot(belief, into[2]), _dot(belief, into[3])


@compiled
def _density(error: float, variance: float) -> float:
    """The normal density, less its constant factor."""
    precision = 1 / variance
    return math.exp(-0.5 * error * error * precision) * math.sqrt(precision)


@compiled
def _weigh(belief: ByState, reading: float, air: float, variance: float) -> ByState:
    """Step 2: multiply the belief by Table 1's likelihoods, with T ~ N(air, variance) summed out."""
    very_good = belief[VERY_GOOD] * _density(reading - air, variance + READING_VARIANCE[VERY_GOOD])
    good = belief[GOOD] * _density(reading - air, variance + READING_VARIANCE[GOOD])
    bad = belief[BAD] * _density(reading - air, variance + READING_VARIANCE[BAD])
    very_bad = belief[VERY_BAD] * _density(reading, READING_VARIANCE[VERY_BAD])
    total = very_good + good + bad + very_bad
    if not total > UNDERFLOW:  # every likelihood underflows at a large enough error code
        return SURELY_VERY_BAD
    scale = 1 / total
    return very_good * scale, good * scale, bad * scale, very_bad * scale


@compiled
def _likeliest(belief: ByState) -> int:
    best = max(belief)
    for state in range(VERY_BAD):
        if belief[state] == best:
            return state
    return VERY_BAD


@compiled
def forward(evidence: Evidence, transitions: Floats, last_belief: Floats, moments: Floats) -> Posterior:
    """Filter on from `last_belief` and `moments` (Δ's mean, variance and error variance), updating both."""
    readings, obvious, baseline, step_mean, step_variance, persistence = evidence
    length = len(readings)
    beliefs, states = np.empty((length, STATES)), np.empty(length, np.uint8)
    means, error_variances = np.empty(length), np.empty(length)
    mean, variance, error_variance = moments[0], moments[1], moments[2]
    belief, into = _four(last_belief), _columns(transitions)
    for t in range(length):
        mean = step_mean[t] + persistence * mean
        variance = step_variance[t] + persistence**2 * variance
        error_variance = step_variance[t] + persistence**2 * error_variance
        belief = _advance(belief, into)
        present = not math.isnan(readings[t])
        if present and obvious[t]:
            belief = SURELY_VERY_BAD
        elif present:
            belief = _weigh(belief, readings[t], baseline[t] + mean, variance + AIR_VARIANCE)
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
    into = _columns(transitions)
    for t in range(len(beliefs) - 2, -1, -1):
        ahead = _advance(_four(beliefs[t]), into)
        for origin in range(STATES):
            support = 0.0
            for to in range(STATES):
                support += transitions[origin, to] * beliefs[t + 1, to] / ahead[to]
            beliefs[t, origin] *= support
        states[t] = _likeliest(_four(beliefs[t]))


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
