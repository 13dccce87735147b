"""A channel that repeats another, as when a program reads one input twice.

    readingᵢ = readingⱼ, to the last digit, while both follow the air

Two real sensors match that closely about as often as they miss by a single digit.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.spells import chance_of_fault, spells
from stations.clock import HOUR


class Copy(NamedTuple):
    rate: Rate = Rate(every=20_000, lasts=20)
    least_match: float = 0.03  # the chance that real sensors match, however fine their digits
    glitch: float = 0.02  # the chance that a copy differs all the same
    memory: int = 3 * HOUR  # sensors that match once go on matching while the air stays mixed


COPY = Copy()


class Twins(NamedTuple):
    sensors: tuple[int, int]
    rows: slice
    probability: float


def find_copies(readings: Readings, resolution: Floats) -> list[Twins]:
    """Which of the two is the copy is for `blame` to say."""
    found, step = [], readings.step
    for pair in combinations(range(len(readings.values)), 2):
        one, other = readings.values[pair[0]], readings.values[pair[1]]
        apart = np.abs(one - other)
        same, differs = apart == 0, apart > 0
        if not same.any():
            continue
        near = (differs & (apart < 1.5 * resolution[list(pair)].max())).sum() / max(differs.sum(), 1)
        match = max(np.sqrt(near), COPY.least_match)
        moving = np.diff(one, prepend=np.nan) != 0
        log_ratio = (same & moving) * -np.log(match) * min(1, step / COPY.memory) + differs * np.log(
            COPY.glitch
        )
        chance = chance_of_fault(Evidence.steady(COPY.rate, step, log_ratio[None]))
        found += [Twins(pair, *spell) for spell in spells(chance, same | differs)]
    return found
