"""A channel that repeats another, as when a program reads one input twice.

    readingᵢ = readingⱼ, to the last digit, while both follow the air

Two real sensors match that closely about as often as they miss by a single digit.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.survey import blame
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.comparison import log_likelihood
from cleaning.dbn.tower.survey.mast import Mast
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.slices import Days, slices_of
from cleaning.dbn.tower.survey.spells import chance_of_fault, spells
from stations.clock import HOUR


class Copy(NamedTuple):
    rate: Rate = Rate(every=20_000, lasts=20)
    least_match: float = 0.03  # the chance that real sensors match, however fine their digits
    glitch: float = 0.02  # the chance that a copy differs all the same
    memory: int = 3 * HOUR  # sensors that match once go on matching while the air stays mixed
    later_column: float = 1.0  # log odds that the copy is the later column, as a repeated line makes it


COPY = Copy()


class Twins(NamedTuple):
    sensors: tuple[int, int]
    rows: slice
    probability: float


def find_copies(readings: Readings, resolution: Floats) -> list[Twins]:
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


def copy_regimes(
    readings: Readings, days: Days, labelled: Labelled, suspect: Mask, twins: list[Twins]
) -> Iterator[Regime]:
    """The copy is the twin without which the other fits the rest of the mast, and its own daily cycle.

    If that is not clear nothing is replaced; and with no third sensor to ask, both are flagged.
    """
    suspect = suspect.copy()
    for pair, rows, _ in twins:
        first, last = days.of_rows(readings.times[[rows.start, rows.stop - 1]])
        suspect[list(pair), first : last + 1] |= last - first < 0.9 * len(days.times)
    mast = Mast.fit(readings, slices_of(readings), days, labelled, suspect)
    for (one, other), rows, probability in twins:
        spell = slice(*mast.slices.times.searchsorted(readings.times[[rows.start, rows.stop - 1]]).tolist())
        log_odds = _fit_without(mast, one, spell) - _fit_without(mast, other, spell)
        log_odds += blame.by_cycle(mast.slices, [one, other], spell) + blame.by_jumps(
            mast.readings, [one, other], rows
        )
        log_odds += blame.by_labels(labelled, [one, other], spell)
        is_clear = abs(log_odds) >= blame.BLAME.sure
        likelier = one if log_odds > COPY.later_column else other
        # A column that was never anything but a copy leaves no evidence at all.
        has_one_suspect = is_clear or len(suspect) > 2 or abs(log_odds) < 0.1
        copies = [likelier] if has_one_suspect else [one, other]
        for sensor in copies:
            yield Regime.over(readings.times, sensor, rows, Reason.COPY, probability)._replace(
                is_kept=not is_clear
            )


def _fit_without(mast: Mast, sensor: int, spell: slice) -> float:
    values = mast.slices.values[:, spell].copy()
    values[sensor] = ABSENT
    return log_likelihood(mast.slices, mast.climate, values, spell)
