"""Finding the spells that a fault's evidence supports, and choosing which regime is the sound one."""

import math
from collections.abc import Iterator

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.chain import Evidence, infer
from cleaning.dbn.tower.readings import REFUSE_ABOVE
from cleaning.dbn.tower.tables import Singles

LONG_ENOUGH = 0.3  # of the record: past this, being longer hardly makes a regime likelier to be sound
LABEL_WEIGHT = 30.0  # the log odds that a label gives: it settles the question
LEAST_RIVAL = 0.15  # of the record
EARLIER_ODDS = 3.0  # a station is set up with more care than it is kept


def student(error: np.ndarray, scale: np.ndarray | np.floating | float, tails: float = 4.0) -> np.ndarray:
    """Its log density, less a constant that depends only on the tails."""
    return -(tails + 1) / 2 * np.log1p((error / scale) ** 2 / tails) - np.log(scale)


def mixture(share: float, rare: np.ndarray | float, usual: np.ndarray | float) -> np.ndarray:
    """Of two log densities."""
    with np.errstate(invalid="ignore"):  # NaN marks a gap
        return np.logaddexp(math.log(share) + rare, math.log1p(-share) + usual)


def chances_of_faults(evidence: Evidence, at_first: float = 1e-3) -> Singles:
    """Of each of the chain's faults, in hindsight. `at_first` is each one's chance as the record opens."""
    single = Evidence(*(np.ascontiguousarray(part, np.float32) for part in evidence))
    return infer(single, np.append(np.full(len(single.begin), at_first), 1.0), hindsight=True)


def chance_of_fault(evidence: Evidence, at_first: float = 1e-3) -> Singles:
    return chances_of_faults(evidence, at_first).sum(axis=0)


def spells(chance: Singles, observed: Mask) -> Iterator[tuple[slice, float]]:
    """Each run of a likely fault, from its first observation, and its usual probability.

    One that holds the last observation runs to the end, since nothing says that it has stopped.
    """
    for first, stop in runs(chance > REFUSE_ABOVE).tolist():
        seen = first + np.flatnonzero(observed[first:stop])
        if len(seen):
            stop = int(seen[-1]) + 1 if observed[stop:].any() else len(chance)
            yield slice(int(seen[0]), stop), min(float(np.median(chance[seen])), 1.0)


def sound_period(alike: Mask, log_prior: Floats | float = 0.0) -> int:
    """Which period of the record shows the sound regime. `alike` says of each two whether they match.

    Not simply the commonest, since a fault that nobody notices outlasts the time before it.
    """
    share = alike.mean(axis=1)
    earliest = alike[:, : max(1, len(alike) // 10)].mean(axis=1)
    score = np.log(np.minimum(share, LONG_ENOUGH)) + LONG_ENOUGH * share + np.log(EARLIER_ODDS) * earliest
    return int((score + log_prior).argmax())


def period_odds(alike: Mask, against: Floats) -> Floats:
    """Log odds for each period, from how far labels are `against` it.

    Faulting the usual regime does not make an odd week or two the sound one.
    """
    is_odd = (alike.mean(axis=1) < LEAST_RIVAL) & (against >= 0)
    return -LABEL_WEIGHT * np.where(is_odd, against.max(), against)


def likeliest_edge(log_ratio: np.ndarray, jump: np.ndarray) -> int:
    """The median of the posterior of a fault's first row, from 0 to their number.

    `log_ratio` is each row's evidence of the fault, and `jump` that of its beginning just before the row.
    """
    score = np.append(np.cumsum(np.nan_to_num(log_ratio)[::-1])[::-1] + np.nan_to_num(jump), 0.0)
    posterior = np.cumsum(np.exp(score - score.max()))
    return int(posterior.searchsorted(posterior[-1] / 2))


def previous_reading(values: Singles) -> tuple[Singles, np.ndarray]:
    """For each row of one sensor, its last reading before that row, and how many rows ago it was."""
    rows = np.arange(len(values))
    last = np.append(-1, np.maximum.accumulate(np.where(np.isnan(values), -1, rows))[:-1])
    return np.where(last < 0, np.nan, values[last]), rows - last
