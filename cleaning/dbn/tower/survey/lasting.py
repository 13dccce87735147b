"""Lasting faults of one sensor among several: finding their spells, and whose they are.

Spells are taken in rounds, the best supported first. A sensor found faulty is repaired, or left out,
before the others are judged again, so faults may overlap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.survey import blame
from cleaning.dbn.tower.survey.comparison import Comparison, log_likelihood
from cleaning.dbn.tower.survey.daily_chain import DailyEvidence, Spell
from cleaning.dbn.tower.survey.mast import Mast
from cleaning.dbn.tower.survey.naming import Account, account_for
from cleaning.dbn.tower.tables import Integers, look_up

MOST_ROUNDS = 5


class Lasting(NamedTuple):
    rival_support: float = 0.8  # another account with this share of a spell's support may be the right one
    faulted_share: float = 0.2  # of a spell: a sensor labelled bad for so much of it is no witness
    together: float = 0.9  # of a spell, for which a sensor must be there to be the odd one out,
    odd_times: float = 3.0  # and how much further from the suspect than all others are
    lull_days: int = 2  # a fault that stops for no longer is the same fault,
    gap_days: int = 30  # as is one that goes on after a gap no longer than this


LASTING = Lasting()


class Found(NamedTuple):
    """Arrays are by sensor and day."""

    probability: Floats  # 0 where no fault was found
    undecided: list[tuple[Spell, int]]  # it or this other sensor is wrong
    set_aside: Mask  # a swap, which the quick chain dates better, or what no fault accounts for
    references: Readings  # the slices, with what was found repaired or left out

    @property
    def suspect(self) -> Mask:
        suspect = (self.probability > 0) | self.set_aside
        for spell, other in self.undecided:
            suspect[[spell.sensor, other], spell.days] = True
        return suspect

    def spells(self, observed: Mask) -> Iterator[Spell]:
        """Rounds find a fault in pieces where a larger one at another sensor interrupts it."""
        for sensor, faulty in enumerate(self.probability > 0):
            joined = faulty.copy()
            for first, stop in runs(~faulty):
                is_short = (
                    observed[sensor, first:stop].sum() <= LASTING.lull_days
                    and stop - first <= LASTING.gap_days
                )
                joined[first:stop] = is_short and first > 0 and stop < len(faulty)
            for first, stop in runs(joined).tolist():
                days = slice(first, stop)
                yield Spell(sensor, days, float(self.probability[sensor, days][faulty[days]].mean()))


class Round(NamedTuple):
    mast: Mast
    found: Found  # changed in place
    comparison: Comparison
    evidence: DailyEvidence

    def take(self, spell: Spell) -> None:
        rows, values = self.mast.days.slices(spell.days.start, spell.days.stop), self.found.references.values
        suspect, spell = spell.sensor, spell._replace(sensor=self._odd_one_out(spell.sensor, rows))
        support, account = self.evidence.support(spell.days), self._account(spell)
        if len(discredited := self._discredited(spell.sensor, rows)):
            values[discredited, rows] = ABSENT
        elif account is None:
            self.found.set_aside[spell.sensor, spell.days], values[spell.sensor, rows] = True, ABSENT
        elif spell.sensor != suspect:
            self._convict(spell, account)
        elif (partner := self._swapped_with(spell.sensor, rows, support[spell.sensor])) is not None:
            pair = [spell.sensor, partner]
            self.found.set_aside[pair, spell.days], values[pair, rows] = True, values[pair[::-1], rows]
        elif (rival := self._rival(spell, support)) is None:
            self._convict_unless_others_jumped(spell, account)
        elif self.found.suspect[rival, spell.days].mean() > 0.5:  # its repair is the likelier to be at fault
            values[rival, rows] = ABSENT
        else:
            self._decide(spell, account, rival)

    def _odd_one_out(self, sensor: int, rows: slice) -> int:
        """A fault that no state fits shows, smaller and reversed, at sound sensors, where one may."""
        anomalies = self.found.references.anomalies[:, rows]
        seen = np.isfinite(anomalies)
        present = np.flatnonzero((seen & seen[sensor]).sum(axis=1) > LASTING.together * seen[sensor].sum())
        others = present[present != sensor]
        if len(others) < 2:
            return sensor
        apart = np.nanquantile(np.abs(anomalies[others] - anomalies[sensor]), 0.8, axis=1)
        *rest, farthest = np.sort(apart)
        return int(others[apart.argmax()]) if farthest > LASTING.odd_times * max(rest) else sensor

    def _discredited(self, sensor: int, rows: slice) -> Integers:
        """The witnesses against it that an expert has faulted, unless it was faulted too."""
        seen = (
            np.isfinite(self.found.references.values[:, rows])
            & (self.found.probability == 0)[:, self.mast.days.number[rows]]
        )
        faulted = (self.mast.labelled.faulty[:, rows] & seen).mean(axis=1) > LASTING.faulted_share
        return np.flatnonzero(faulted & ~faulted[sensor] & (seen.any(axis=1).sum() > 2))

    def _account(self, spell: Spell) -> Account | None:
        return account_for(self.mast, self.comparison, spell, self.found.suspect)

    def _rival(self, spell: Spell, support: Floats) -> int | None:
        """With no third sensor there is always one, whatever the support."""
        others = np.where(np.arange(len(support)) == spell.sensor, -np.inf, support)
        observed = self.evidence.observed[:, spell.days]
        unwitnessed = (observed[:, observed[spell.sensor]].sum(axis=0) == 2).mean() > 0.5
        is_close = others.max() > LASTING.rival_support * support[spell.sensor]
        return int(others.argmax()) if unwitnessed or is_close else None

    def _decide(self, spell: Spell, account: Account, rival: int) -> None:
        mast, pair = self.mast, [spell.sensor, rival]
        rows = mast.days.slices(spell.days.start, spell.days.stop)
        edges = mast.rows_of(spell, account.fit)
        usual = self.comparison.part(spell.sensor, rows)._replace(
            air=mast.slices.baseline[spell.sensor, rows]
        )
        weather = look_up(mast.climate.weather, mast.slices.cells[rows])
        jumps = blame.by_jumps(mast.readings, pair, edges)
        logged = blame.by_field_log([mast.changes.get(one, ()) for one in pair], mast.seconds_of(spell.days))
        # Whoever tends one sensor may knock the other, so a clear jump outweighs the log.
        is_knocked = jumps * np.sign(logged) <= -blame.BLAME.sure
        log_odds = (
            blame.by_witness(self.evidence, pair, spell.days)
            + jumps
            + blame.by_climate(mast.slices, weather, mast.sound, pair, rows, account.fit.errors(usual))
            + blame.by_labels(mast.labelled, pair, rows)
            + logged * (not is_knocked)
            + blame.BLAME.sun_only_warms * (account.fit.reason == Reason.SUN)
        )
        chosen = Spell(pair[log_odds < 0], spell.days, spell.probability / (1 + np.exp(-abs(log_odds))))
        if abs(log_odds) >= blame.BLAME.sure and (its_own := self._account(chosen)):
            self._convict(chosen, its_own)
            return
        if account.matters and account.is_steady:
            self.found.undecided.append((spell, rival))
        else:
            self.found.set_aside[pair, spell.days] = True
        self.found.references.values[pair, rows] = ABSENT

    def _convict_unless_others_jumped(self, spell: Spell, account: Account) -> None:
        """A majority can be wrong together, as on a shared multiplexer; but not by being cold in the sun."""
        mast, present = self.mast, self.evidence.observed[:, spell.days].mean(axis=1) > 0.5
        others = [other for other in np.flatnonzero(present).tolist() if other != spell.sensor]
        edges = mast.rows_of(spell, account.fit)
        jumps = [blame.by_jumps(mast.readings, [spell.sensor, other], edges) for other in others]
        if (
            max(jumps, default=0) > -blame.BLAME.sure
            or not account.matters
            or account.fit.reason == Reason.SUN
        ):
            self._convict(spell, account)
            return
        self.found.undecided.extend((spell, other) for other in others)
        self.found.references.values[present, mast.days.slices(spell.days.start, spell.days.stop)] = ABSENT

    def _convict(self, spell: Spell, account: Account) -> None:
        """A drift is undone from its start, or that would be laid at another sensor's door."""
        fit, values = account.fit, self.found.references.values[spell.sensor]
        stop = self.mast.days.slices(spell.days.start, spell.days.stop).stop
        rows = np.arange(stop - len(account.inside), stop)
        self.found.probability[spell.sensor, spell.days] = spell.probability
        if fit.reason == Reason.SUN or not account.is_steady:
            values[rows[account.inside]] = ABSENT
        else:
            rows = rows if fit.ramp else rows[account.inside]
            values[rows] = (values[rows] - fit.offsets(self.mast.slices.times[rows])) / (1 + fit.slope)

    def _swapped_with(self, sensor: int, rows: slice, support: float) -> int | None:
        """The sensor whose exchange with this one explains the spell about as well as a fault of its own."""
        values = self.found.references.values[:, rows]

        def fit(other: int) -> float:
            order = np.arange(len(values))
            order[[sensor, other]] = other, sensor
            both = np.isfinite(values[[sensor, other]]).all(axis=0)
            return log_likelihood(
                self.mast.slices, self.mast.climate, np.where(both, values[order], values), rows
            )

        fits = np.array([fit(other) for other in range(len(values))])
        best = int(fits.argmax())
        return best if fits[best] - fits[sensor] > LASTING.rival_support * support > 0 else None


def find_lasting(mast: Mast) -> Found:
    shape = len(mast.slices.values), len(mast.days.firsts)
    references = mast.slices._replace(values=mast.slices.values.copy())
    found = Found(np.zeros(shape), [], np.zeros(shape, bool), references)
    for _ in range(MOST_ROUNDS):
        comparison = Comparison.of(references, mast.climate)
        evidence, busy = (
            DailyEvidence.of(comparison, mast.days, mast.climate.least_wander),
            np.zeros(shape[1], bool),
        )
        for spell in evidence.spells(found.suspect):
            if not busy[spell.days].any():
                busy[spell.days] = True
                Round(mast, found, comparison, evidence).take(spell)
        if not busy.any():
            break
    return found
