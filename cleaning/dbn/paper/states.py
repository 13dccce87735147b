"""The sensor's four states (Table 1) and how it moves between them."""

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Known

VERY_GOOD, GOOD, BAD, VERY_BAD = range(4)
STATES = 4

# O ~ N(T, variance), but N(0, variance) when very bad.
READING_VARIANCE = np.array([1.0, 5.0, 10.0, 100_000.0])
AIR_VARIANCE = 0.01  # of T about B + Δ: the paper's "very low"

# From the row's state to the column's. Bad is easier to enter than good, whose variance would
# otherwise explain a spike of several degrees.
TRANSITIONS = np.array(
    [
        [0.955, 0.010, 0.030, 0.005],
        [0.300, 0.665, 0.030, 0.005],
        [0.330, 0.040, 0.600, 0.030],
        [0.100, 0.030, 0.020, 0.850],
    ]
)
PRIOR_READINGS = 200  # what each row of the given transitions counts for, against labels


def checked_transitions(transitions: Floats) -> Floats:
    matrix = np.array(transitions, np.float64)
    if matrix.shape != (STATES, STATES) or not (matrix > 0).all() or not np.allclose(matrix.sum(axis=1), 1):
        raise ValueError("Transitions must be four rows of four positive numbers, each row adding up to 1.")
    return matrix


def fit_transitions(states: Codes, present: np.ndarray, known: Codes, prior: Floats) -> Floats:
    """Count the moves that start at a labelled reading.

    A label says only sound or faulty, so the filter's own `states` choose the grade within that.
    """
    graded = np.where(known == Known.SOUND, np.minimum(states, GOOD), states)
    graded = np.where(known == Known.FAULTY, np.maximum(states, BAD), graded)
    counted = (known[:-1] != Known.UNREVIEWED) & present[:-1] & present[1:]
    moves = np.bincount((STATES * graded[:-1] + graded[1:])[counted], minlength=STATES**2)
    weights = moves.reshape(STATES, STATES) + PRIOR_READINGS * prior
    return weights / weights.sum(axis=1, keepdims=True)
