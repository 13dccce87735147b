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
from cleaning.dbn.network.kinds import KINDS
from cleaning.dbn.network.scanning import Scan
from cleaning.dbn.network.tracks import Labels, Track
from cleaning.dbn.spans import covered
from cleaning.dbn.tower.survey.field_log import is_another_place, is_labelled_alike
from cleaning.dbn.tower.survey.regime import Regime
from stations.clock import DAY, YEAR

MOST_RUNS = 8  # in a year
LEAST_DAYS = 6
LEVELS = (Reason.OFFSET, Reason.DRIFT, Reason.NONE)


class Lasting(NamedTuple):
    least_evidence: float = 16.0  # a standard score of 5.7, since thousands of runs are tried
    clear_evidence: float = 70.0
    longest_weather: int = 28  # days for which a cold spell or a late thaw can mimic a fault
    least_sds: float = 3.3  # its size against a day's usual error, at that evidence; with more, less will do
    most_days: float = 0.6  # of the record
    rival_share: float = 0.6  # of an offset's evidence, with which a drift that it would mend is preferred,
    rival_misfit: float = 2.0  # if it fits so well,
    ramp_evidence: float = 3.0  # and shows this much without the jump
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
        # A long change of level leaves a wary fit unharmed, and may be all that it sees of a season.
        is_long = sound.mean() < LASTING.most_days and all(one.regime.reason in LEVELS for one in findings)
        comparison.fit(sound | is_long, is_wary=True)
        if not (findings := list(_findings(Errors.of(comparison, sound), labels, level))):
            break
    return findings


def _findings(errors: Errors, labels: Labels, level: Level) -> Iterator[Finding]:
    """What is too brief to tell from weather has no reason. It is withheld, and left to the quick chain.

    Nor has the time that the sensor stood in another place, and its probability is 0.
    """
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
            regime = regime_of(account, errors, _probability(account.run.evidence), labels.changes)
            is_lasting = _is_lasting(account, len(within), observed.sum())
            if _is_a_place(account, regime, errors, labels):
                regime, is_lasting = regime._replace(probability=0.0), False
            yield Finding(regime if is_lasting else regime._replace(reason=Reason.NONE), account.run.evidence)


def _is_a_place(account: Account, regime: Regime, errors: Errors, labels: Labels) -> bool:
    """A regime that cannot be undone holds no size, and but for the sun's is too unsteady for a place."""
    times, size, rows = errors.own.times, account.run.size, regime.rows(errors.own.times)
    return (
        is_another_place(regime._replace(offsets=(size,)), labels.changes, *times[[0, -1]].tolist())
        and (account.kind.is_solar or math.isfinite(regime.sd))
        and not is_labelled_alike(errors.above_references[rows], covered(times[rows], labels.of_level), size)
    )


def _best(errors: Errors, shapes: Floats, left: Mask, taken: Mask) -> Account:
    accounts = _accounts(errors, shapes, left, taken)
    best = max(accounts, key=lambda one: one.run.evidence - one.kind.cost)
    drift = next(one for one in accounts if one.kind.grows)
    if _may_be_mended_by(drift, best, errors):
        before = left & (np.arange(len(left)) < best.run.first)
        ramps = _accounts(errors, shapes, before, taken) if before.sum() >= LEAST_DAYS else []
        if any(
            one.kind.grows and one.run.size * drift.run.size > 0 and one.run.evidence > LASTING.ramp_evidence
            for one in ramps
        ):
            return drift
    return best


def _accounts(errors: Errors, shapes: Floats, left: Mask, taken: Mask) -> list[Account]:
    """Each kind's best."""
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
    return [
        Account(kind, run._replace(first=int(days[run.first]), stop=int(days[run.stop - 1]) + 1))
        for kind, run in zip(KINDS, runs, strict=True)
    ]


def _may_be_mended_by(drift: Account, offset: Account, errors: Errors) -> bool:
    """The jump at a drift's end fits as well as the start of an opposite offset, in sound readings."""
    return (
        offset.kind.reason == Reason.OFFSET
        and abs(drift.run.stop - offset.run.first) <= LASTING.lull_days
        and drift.run.size * offset.run.size < 0
        and drift.run.evidence > LASTING.rival_share * offset.run.evidence
        and drift.misfit(errors) < LASTING.rival_misfit
    )


def _is_lasting(account: Account, days: int, record_days: int) -> bool:
    """Short of clear evidence, it must outlast any weather. With still less, it must not fill most days."""
    if account.run.evidence < LASTING.clear_evidence:
        may_fill_most = account.run.evidence > LASTING.clear_evidence / 2 and not account.kind.is_solar
        return days >= LASTING.longest_weather and (may_fill_most or days < LASTING.most_days * record_days)
    return days >= account.kind.least_days


def _matters(account: Account, errors: Errors, days: np.ndarray) -> bool:
    kind, sizes = account.kind, np.abs(account.fault(errors)[np.isin(errors.days.number, days)])
    size = np.nanquantile(sizes, 0.95 if kind.is_solar else 0.8)
    usual = np.median(errors.noise.sd[int(kind.is_solar), days])
    least_sds = LASTING.least_sds * np.sqrt(LASTING.least_evidence / account.run.evidence)
    return bool(size >= max(kind.least_size, least_sds * usual))


def _probability(evidence: float) -> float:
    """Nine in ten at the least evidence: the errors' tails are heavier than the scan allows for."""
    return 1 - 0.1 * (LASTING.least_evidence / evidence) ** 3
