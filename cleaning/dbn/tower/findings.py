"""What each stage of the model reports."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Codes, Mask
from cleaning.dbn.tower.chain import Singles
from cleaning.dbn.tower.tables import Integers

REFUSE_ABOVE = 0.5


class Findings(NamedTuple):
    probability: Singles  # of a fault
    reason: Codes  # the likeliest one, however unlikely

    @property
    def faulty(self) -> Mask:
        return self.probability > REFUSE_ABOVE

    def otherwise(self, other: "Findings") -> "Findings":
        """These findings where they refuse a reading, and elsewhere the likelier fault."""
        mine = self.faulty | (self.probability >= other.probability)
        return Findings(
            np.maximum(self.probability, other.probability), np.where(mine, self.reason, other.reason)
        )


def runs(mask: Mask) -> Integers:
    """(first, stop) of each run of True in a column."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
