"""The lasting faults that show against other stations. A new kind takes a line in KINDS.

error = size × shape
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.comparison import Errors
from cleaning.dbn.tower.tables import Singles

GROUND_COOLING = 0.35  # of a fallen logger's warming, at night


class Kind(NamedTuple):
    reason: Reason
    shape: Callable[[Errors], Singles]
    least_size: float = 1.5  # °C; sound sensors wander by less
    least_days: int = 15  # however clear it is; the quick chain has the briefer ones
    cost: float = 2.0  # log odds against it, where an offset would do
    grows: bool = False  # from nothing, in step with time

    @property
    def is_solar(self) -> bool:
        """It only warms, and shows in a day's excess in the sun."""
        return self.reason == Reason.SUN


def _steady(errors: Errors) -> Singles:
    return np.ones_like(errors.sun)


def _on_the_ground(errors: Errors) -> Singles:
    clear = np.maximum.reduceat(errors.sun, errors.days.firsts)[errors.days.number]
    return (errors.sun - GROUND_COOLING * clear) / (1 - GROUND_COOLING)


KINDS = (
    Kind(Reason.OFFSET, _steady, least_days=7, cost=0.0),
    Kind(Reason.DRIFT, _steady, grows=True),
    Kind(Reason.GAIN, lambda errors: errors.expected),
    Kind(Reason.SUN, lambda errors: errors.sun, least_size=2.2, cost=0.0),
    Kind(Reason.SUN, _on_the_ground, least_size=2.2, cost=0.0),
)
