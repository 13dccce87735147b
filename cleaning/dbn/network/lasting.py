"""Lasting faults against other stations.

The best supported run of days is taken and set aside, and the rest is searched again. The expectation is then
refitted without what was found, and the search repeated.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.network.comparison import Comparison, Errors
from cleaning.dbn.network.describing import Account, regime_of, standing_fault, the_right_way_round
from cleaning.dbn.network.expectation import Level
from cleaning.dbn.network.findings import Finding
from cleaning.dbn.network.kinds import KINDS, LONGEST_WEATHER, Kind
from cleaning.dbn.network.scanning import Run, Scan
from cleaning.dbn.network.tracks import Labels, Track, covered
from stations.clock import DAY, YEAR

MOST_RUNS = 8  # in a year
LEAST_DAYS = 6
OPENING_DAYS = 30


class Lasting(NamedTuple):
    least_evidence: float = 16.0  # a standard score of 5.7, since thousands of runs are tried
    clear_evidence: float = 40.0  # below this, a fault must outlast any spell of weather
    least_sds: float = 3.3  # its size against a day's usual error, at that evidence; with more, less will do
    lull_days: int = 3  # a run goes on across so many days that were set aside,
    gap_days: int = 20  # and across a gap no longer than this


LASTING = Lasting()


def find_lasting(own: Track, references: Sequence[Track], labels: Labels, level: Level) -> list[Finding]:
    if len(own.times) < 2:
        return []
    comparison = Comparison(own, references, level)
    findings: list[Finding] = []
    if standing := standing_fault(comparison, labels):
        return [standing]
    for _ in range(2):
        sound = ~covered(comparison.own.times, (one.span for one in findings))
        comparison.fit(sound)
        if not (findings := list(_findings(Errors.of(comparison, sound), labels, level))):
            break
    return findings


def _findings(errors: Errors, labels: Labels, level: Level) -> Iterator[Finding]:
    """What is too brief to tell from weather has no reason. It is withheld, and left to the quick chain."""
    observed = np.isfinite(errors.noise.sd[0])
    accounts: list[Account] = []
    shapes = errors.summary.of_series(np.stack([kind.shape(errors) for kind in KINDS]))

    def another(known: list[Account]) -> list[Account]:
        taken = np.zeros(len(observed), bool)
        for one in known:
            taken[one.days] = True
        if (left := observed & ~taken).sum() < LEAST_DAYS:
            return []
        best = _best(errors, shapes, left, taken)
        is_shown = best.run.evidence >= LASTING.least_evidence
        return [the_right_way_round(best, errors, left, labels, level)] if is_shown else []

    while len(accounts) < MOST_RUNS * math.ceil(len(observed) * DAY / YEAR) and (more := another(accounts)):
        accounts += more
    # The first were fitted while the rest were still among the errors.
    for account in accounts[:-1][:MOST_RUNS]:
        accounts.remove(account)
        accounts += another(accounts)
    for account in accounts:
        within = account.days.start + np.flatnonzero(observed[account.days])
        if _matters(account, errors, within):
            regime = regime_of(account, errors, _probability(account.run.evidence))
            is_marginal = account.run.evidence < LASTING.clear_evidence
            is_lasting = len(within) >= (LONGEST_WEATHER if is_marginal else account.kind.least_days)
            yield Finding(regime if is_lasting else regime._replace(reason=Reason.NONE), account.run.evidence)


def _best(errors: Errors, shapes: Floats, left: Mask, taken: Mask) -> Account:
    days = np.flatnonzero(left)
    is_break = np.diff(np.cumsum(taken)[days]) > LASTING.lull_days
    is_break |= np.diff(errors.dates[days]) > LASTING.gap_days
    breaks = np.append(np.flatnonzero(is_break) + 1, len(days))
    scan = Scan.of(
        errors.daily[:, days],
        errors.nuisance[..., days],
        errors.noise._replace(sd=errors.noise.sd[:, days]),
        errors.dates[days],
        ends=breaks[breaks.searchsorted(np.arange(len(days)), "right")],
    )
    runs = [
        scan.growing(shape[:, days]) if kind.grows else scan.steady(shape[:, days], sign=kind.is_solar)
        for kind, shape in zip(KINDS, shapes, strict=True)
    ]
    levels = errors.daily[0, days]

    def merit(kind: Kind, run: Run) -> float:
        """A step back to the level at which the record opened is likelier the mending of a drift."""
        opening, now = (
            np.median(levels[:OPENING_DAYS]),
            np.median(levels[(run.first + run.stop) // 2 : run.stop]),
        )
        size = run.size * (run.stop - run.first if kind.grows else 1)
        is_level = kind.reason in (Reason.OFFSET, Reason.DRIFT) and run.first > OPENING_DAYS
        is_return = is_level and abs(now - opening) < abs(size) / 3
        return run.evidence / (1 + is_return) - kind.cost

    kind, run = max(zip(KINDS, runs, strict=True), key=lambda pair: merit(*pair))
    return Account(kind, run._replace(first=int(days[run.first]), stop=int(days[run.stop - 1]) + 1))


def _matters(account: Account, errors: Errors, days: np.ndarray) -> bool:
    kind, sizes = account.kind, np.abs(account.fault(errors)[np.isin(errors.days.number, days)])
    size = np.nanquantile(sizes, 0.95 if kind.is_solar else 0.8)
    usual = np.median(errors.noise.sd[int(kind.is_solar), days])
    least_sds = LASTING.least_sds * np.sqrt(LASTING.least_evidence / account.run.evidence)
    return bool(size >= max(kind.least_size, least_sds * usual))


def _probability(evidence: float) -> float:
    """Nine in ten at the least evidence: the errors' tails are heavier than the scan allows for."""
    return 1 - 0.1 * (LASTING.least_evidence / evidence) ** 3
