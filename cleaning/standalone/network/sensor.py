"""A cleaned sensor of a network, on its own step and stamps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cleaning.dbn.interface import Flag, Floats, Mask, Verdicts
from stations.schedule import Seconds


@dataclass(frozen=True, eq=False)
class CleanedSensor:
    station: str
    name: str
    title: str  # tells it from every other sensor of the network
    files: int  # that it was joined from
    seconds: Seconds
    raw: Floats
    verdicts: Verdicts  # one-dimensional
    by_expert: Mask | bool = False

    @cached_property
    def flag_counts(self) -> np.ndarray:
        return np.bincount(self.verdicts.flag, minlength=max(Flag) + 1)
