"""From a run of days to a regime: the right way round, dated, and with what undoes it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.network.comparison import SPACING, Comparison, Errors
from cleaning.dbn.network.expectation import Level
from cleaning.dbn.network.findings import Finding
from cleaning.dbn.network.kinds import Kind
from cleaning.dbn.network.scanning import Run
from cleaning.dbn.network.tracks import Labels, Track
from cleaning.dbn.spans import covered
from cleaning.dbn.tower.survey import unit
from cleaning.dbn.tower.survey.dating import UNSEEN_JUMP
from cleaning.dbn.tower.survey.field_log import Change, edge_odds
from cleaning.dbn.tower.survey.regime import KNOT_SPACING, Regime
from cleaning.dbn.tower.survey.spells import (
    EARLIER_ODDS,
    LABEL_WEIGHT,
    LONG_ENOUGH,
    likeliest_edge,
    mixture,
    previous_reading,
    student,
)
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

REACH = 2  # days on either side of where the scan puts an edge


class Describing(NamedTuple):
    sure: float = 0.7  # log odds for which part of the record is wrong, below which nothing is replaced
    least_gain: float = 0.4  # a reading that has all but stopped following the air cannot be scaled back
    worst_misfit: float = 3.0  # nor one whose fault has another shape
    own_share: float = 0.85  # of the days' scatter about a fault, that is its own wander and not the weather
    memory: float = 3.0  # rows closer together are not separate evidence of an edge
    wander: float = 0.15  # the share by which a fault's size varies
    standing_sds: float = 5.0  # of a site's level, past which it is no site's,
    standing_degrees: float = 12.0  # and °C, which a winter's inversion stays within


DESCRIBING = Describing()


class Account(NamedTuple):
    kind: Kind
    run: Run  # in the record's days
    is_kept: bool = False

    @property
    def days(self) -> slice:
        return slice(self.run.first, self.run.stop)

    def fault(self, errors: Errors) -> Singles:
        """At every row, were it there."""
        age = (errors.own.times - errors.days.times[self.run.first]) / DAY if self.kind.grows else 1
        return (self.run.size * age * self.kind.shape(errors)).astype(np.float32)

    def misfit(self, errors: Errors) -> float:
        """How far its days' levels stray from it, as a multiple of how far sound days' do."""
        left = (errors.daily - errors.summary.of_series(self.fault(errors)))[0, self.days]
        sds = errors.noise.sd[0, self.days]
        return float(np.std((left - np.median(left[np.isfinite(sds)])) / sds, where=np.isfinite(sds)))


def the_right_way_round(
    account: Account, errors: Errors, left: Mask, labels: Labels, level: Level
) -> Account:
    """An offset that reaches one end of the record fits as well as its opposite at the other.

    The sound part is the one that is long enough, earlier, and at the level that its height suggests.
    """
    run, (first, last) = account.run, np.flatnonzero(left)[[0, -1]].tolist()
    is_late = run.stop > last - REACH
    if account.kind.reason != Reason.OFFSET or is_late == (run.first <= first + REACH):
        return account
    inside = (errors.days.number >= run.first) & (errors.days.number < run.stop)
    share = left[account.days].sum() / left.sum()
    above = np.nanmedian(errors.above_references - run.size * inside) - level.mean
    # Labelled days that are like neither part have a fault of their own.
    misses = Track.of(errors.own.times, errors.above_references - run.size * inside - level.mean - above)
    alike = (span for span in labels.of_level if _is_near_zero(misses.between(*span), abs(run.size) / 2))
    faulty = covered(errors.own.times, alike)
    log_odds = (
        np.log(min(1 - share, LONG_ENOUGH) / min(share, LONG_ENOUGH))
        + np.log(EARLIER_ODDS) * (1 if is_late else -1)
        + student(above, level.sd)
        - student(above + run.size, level.sd)
        + LABEL_WEIGHT * labels.against(errors.own.times, inside, faulty)
    )
    if log_odds < 0:
        start, stop = (first, run.first) if is_late else (run.stop, last + 1)
        run = Run(start, stop, -run.size, run.evidence)
    return Account(account.kind, run, bool(abs(log_odds) < DESCRIBING.sure))


def _is_near_zero(track: Track, limit: float) -> bool:
    return bool(len(track.values) and abs(np.median(track.values)) < limit)


def standing_fault(comparison: Comparison, labels: Labels) -> Finding | None:
    """A whole record in °F, or further from its references than any site is. It has no sound part."""
    own, level = comparison.own, comparison.level
    seen = ~np.isnan(comparison.setting.mean)
    if not seen.any() or covered(own.times, labels.sound).sum() > covered(own.times, labels.of_level).sum():
        return None
    values, air = own.values[seen], comparison.setting.mean[seen] + level.mean
    least = max(DESCRIBING.standing_sds * level.sd, DESCRIBING.standing_degrees)
    low, offset, high = np.quantile(values - air, [0.05, 0.5, 0.95])
    if abs(offset) < least or max(low, -high) < least / 2:
        return None
    whole = Regime.over(own.times, 0, slice(0, len(own.times)), Reason.OFFSET, 0.95)
    evidence = float(seen.sum() * (offset / least) ** 2)
    if abs(np.median((values - unit.OFFSET) / unit.GAIN - air)) < 2 * level.sd < offset:
        converted = whole._replace(
            reason=Reason.UNIT, sd=unit.ROUNDING, gain=unit.GAIN, offsets=(unit.OFFSET,)
        )
        return Finding(converted, evidence)
    # The fault may be in the elevation that it was given.
    return Finding(whole._replace(offsets=(float(offset),), sd=level.sd, is_kept=True), evidence)


def regime_of(account: Account, errors: Errors, probability: float, changes: Sequence[Change] = ()) -> Regime:
    (kind, run, is_kept), times = account, errors.own.times
    fault, rows = account.fault(errors), errors.days.slices(run.first, run.stop)
    first = rows.start if kind.grows or not run.first else _edge(errors, fault, account.days, 1, changes)
    stop = _edge(errors, fault, account.days, -1, changes) if run.stop < len(errors.dates) else len(times)
    regime = Regime.over(times, 0, slice(first, max(stop, first + 1)), kind.reason, probability)
    sds = errors.noise.sd[0, account.days]
    # Readings between two rows may be faulty too.
    start = (
        int(times[first - 1]) + 1 if first and times[first] - times[first - 1] <= SPACING else regime.start
    )
    end = (
        regime.end if stop >= len(times) else max(min(int(times[stop]), regime.end + SPACING) - 1, regime.end)
    )
    regime = regime._replace(start=start, end=end, is_kept=is_kept)
    # The sun's error varies too much from hour to hour to be undone.
    if kind.is_solar or (misfit := account.misfit(errors)) > DESCRIBING.worst_misfit:
        return regime
    repaired = regime._replace(sd=float(np.median(sds[np.isfinite(sds)])) * misfit * DESCRIBING.own_share)
    if kind.reason == Reason.GAIN:
        return repaired._replace(gain=1 + run.size) if 1 + run.size > DESCRIBING.least_gain else regime
    if kind.grows:
        knots = np.arange(0, times[stop - 1] - regime.start + KNOT_SPACING, KNOT_SPACING)
        return repaired._replace(offsets=tuple((run.size * knots / DAY).tolist()))
    return repaired._replace(offsets=(run.size,))


def _edge(errors: Errors, fault: Singles, days: slice, sign: int, changes: Sequence[Change]) -> int:
    """The first row of the fault; or with a `sign` of −1, the first after it."""
    outward, inward = REACH, min(REACH, (days.stop - days.start) // 2)
    if sign > 0:
        low, high = errors.dates[days.start] - outward, errors.dates[days.start] + inward
    else:
        low, high = errors.dates[days.stop - 1] + 1 - inward, errors.dates[days.stop - 1] + 1 + outward
    rows = errors.days.slices(*errors.dates.searchsorted([low, high]).tolist())
    misses, fault = (errors.own.values - errors.expected)[rows], fault[rows]
    scale = np.hypot(errors.scale[rows], DESCRIBING.wander * fault)
    log_ratio = (student(misses - fault, scale) - student(misses, scale)) / DESCRIBING.memory
    before, span = previous_reading(misses) if len(misses) else (misses, misses)
    steps, reach = misses - before, scale * np.sqrt(span)
    jump = mixture(UNSEEN_JUMP, 0.0, student(steps - sign * fault, reach) - student(steps, reach))
    return rows.start + likeliest_edge(
        sign * log_ratio, np.nan_to_num(jump) + edge_odds(changes, errors.own.times[rows])
    )
