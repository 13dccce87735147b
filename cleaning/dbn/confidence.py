"""The confidence that a suspected fault is real, which decides between a flag and a question.

    odds of a real fault = the model's odds / overstatement

The model suspects the most extreme of all the weather, where it is least right, so its odds are overstated.
Weather does not single out one sensor of a mast, so two sound sensors beside it remove the overstatement.
"""

import numpy as np
from numpy.typing import ArrayLike

from cleaning.dbn.interface import OBVIOUS, Floats, Reason

LIKELY = 0.7  # the least confidence at which readings are flagged
OVERSTATEMENT = 8.0
# The model's probability that gives this confidence, where the mast has no witness.
LIKELY_UNWITNESSED = OVERSTATEMENT * LIKELY / (OVERSTATEMENT * LIKELY + 1 - LIKELY)
SUREST = 0.998
PLAIN_ERROR = 5.0  # °C: an episode of this size, against another sensor of its mast, is always flagged


def confidence_in(
    probability: ArrayLike, reason: ArrayLike, witnesses: ArrayLike, error: ArrayLike
) -> Floats:
    """For episodes or single readings. `witnesses` counts the mast's other sensors that speak against it."""
    capped, witnesses = np.minimum(probability, SUREST), np.asarray(witnesses)
    confidence = capped / (capped + np.where(witnesses > 1, 1, OVERSTATEMENT) * (1 - capped))
    # Of two sensors on one mast that plainly disagree, one is wrong, even if the model cannot say which.
    is_plain = (witnesses > 0) & ((np.abs(error) >= PLAIN_ERROR) | np.equal(reason, Reason.DISAGREE))
    confidence = np.where(is_plain, np.maximum(confidence, LIKELY), confidence)
    return np.where(np.isin(reason, OBVIOUS), probability, confidence)
