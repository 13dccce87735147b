"""A hidden Markov chain whose faults each begin from the sound state and end in it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats

Singles = NDArray[np.float32]

# No state is ever ruled out, and no sum becomes denormal, which is slow.
LEAST_BELIEF = 1e-30


class Evidence(NamedTuple):
    """For each (time, fault): a transition's probability × the row's likelihood under it.

    Likelihoods are relative to that of staying sound.
    """

    begin: Singles
    stay: Singles
    end: Singles


def infer(evidence: Evidence, belief: Floats, hindsight: bool) -> Singles:
    """The probability of each fault at each time. `belief`, sound state last, is moved on in place."""
    begin, stay, end = (np.ascontiguousarray(part, np.float32) for part in evidence)
    probability, begun, ended = _forward(begin, stay, end, belief)
    if hindsight:
        _backward(probability, begun, ended)
    return probability


def sound_belief(faults: int, prior: float) -> Floats:
    return np.append(np.full(faults, prior), 1 - faults * prior)


@compiled
def _forward(begin: Singles, stay: Singles, end: Singles, belief: Floats) -> tuple[Singles, Singles, Singles]:
    """Also gives P(just begun | this fault now) and P(this fault just ended | sound now)."""
    rows, faults = begin.shape
    probability, begun, ended = np.empty_like(begin), np.empty_like(begin), np.empty_like(begin)
    for t in range(rows):
        was_sound = sound = belief[faults]
        for k in range(faults):
            sound += belief[k] * end[t, k]
        total = sound
        for k in range(faults):
            ended[t, k] = belief[k] * end[t, k] / sound + LEAST_BELIEF
            new = was_sound * begin[t, k]
            belief[k] = new + belief[k] * stay[t, k] + LEAST_BELIEF * sound
            begun[t, k] = new / belief[k] + LEAST_BELIEF
            total += belief[k]
        for k in range(faults):
            belief[k] /= total
            probability[t, k] = belief[k] + LEAST_BELIEF
        belief[faults] = sound / total + LEAST_BELIEF
    return probability, begun, ended


@compiled
def _backward(probability: Singles, begun: Singles, ended: Singles) -> None:
    rows, faults = probability.shape
    if not rows:
        return
    later = probability[-1].astype(np.float64)
    for t in range(rows - 1, 0, -1):
        sound = max(1 - later.sum(), 0.0)
        for k in range(faults):
            later[k] = later[k] * (1.0 - begun[t, k]) + sound * ended[t, k] + LEAST_BELIEF
            probability[t - 1, k] = later[k]
