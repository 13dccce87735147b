"""Whether there are enough witnesses to say that a fault is this sensor's, and not the others'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.findings import witnesses
from cleaning.dbn.network.tracks import Span, Track
from cleaning.dbn.spans import OPEN, covered
from cleaning.dbn.tower.survey.dating import UNWITNESSED
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.tables import Integers
from stations.clock import DAY, HOUR

# Against a single other station, each of these looks the same whichever of the two has it.
MUTUAL = (Reason.CLOCK, Reason.OFFSET, Reason.DRIFT, Reason.GAIN, Reason.UNKNOWN)
LONGEST_BRIDGED = 30 * DAY  # without references, when the fault is seen both before and after
NEARLY_A_DAY = 18 * HOUR
LEAST_GAIN = 0.2  # in a witness's agreement, from undoing a shift of days
SEASON = 21 * DAY  # on either side of a shift's start, over which the daily cycle is timed


class Witnesses(NamedTuple):
    """A sensor's references, without what they withhold."""

    tracks: Sequence[Track]
    stations: Integers

    def stations_present(self, own: Track) -> Integers:
        """How many, on each of its days."""
        present = witnesses(own, self.tracks)
        return np.sum([present[self.stations == one].any(axis=0) for one in np.unique(self.stations)], axis=0)

    def can_blame(self, own: Track, regime: Regime, disputed: Sequence[Span]) -> bool:
        """Where it is `disputed` by a sensor on its own mast, that is one more witness."""
        if regime.reason not in MUTUAL:
            return True
        within = own.between(regime.start, regime.end)
        count = self.stations_present(within) + covered(within.thinned(DAY).times, disputed)
        return bool(2 * (count > 1).sum() >= len(count))

    def confirm(self, own: Track, regime: Regime) -> bool:
        """A shift of days must show against most witnesses singly, as one late logger sways a median."""
        if abs(regime.shift) < NEARLY_A_DAY:
            return True
        within = own.between(regime.start, regime.end).thinned(HOUR)
        gains = [
            _agreement(within, other, regime.shift) - _agreement(within, other, 0) for other in self.tracks
        ]
        heard = np.array(gains)[np.isfinite(gains)]
        return bool(2 * (heard > LEAST_GAIN).sum() > len(heard) or not len(heard))


def as_far_as_witnessed(regime: Regime, own: Track, references: Sequence[Track]) -> list[Regime]:
    """Its parts outside the long spells in which no reference has a reading: nothing is known of those."""
    if not regime.probability:  # a relocation is no finding, and lasts as long as the field log says
        return [regime]
    times = own.between(regime.start, regime.end).times
    theirs = np.sort(np.concatenate([np.zeros(0, np.int64), *(other.times for other in references)]))
    edges = np.concatenate([[-OPEN], theirs + regime.shift, [OPEN]])
    parts, start = [], regime.start
    for gap in np.flatnonzero(np.diff(edges) > UNWITNESSED).tolist():
        since, until = edges[gap : gap + 2].tolist()
        alone = times[(times > since) & (times < until)]
        is_seen_again = regime.start <= since and until < regime.end
        if len(alone) and alone[-1] - alone[0] > (LONGEST_BRIDGED if is_seen_again else UNWITNESSED):
            parts.append(regime.between(start, since))
            start = until
    parts.append(regime.between(start, regime.end) if parts else regime)
    return [part for part in parts if part.start <= part.end and part.start < OPEN]


def has_stood_still(own: Track, regime: Regime) -> bool:
    """Whether its own daily cycle kept its time as the shift began, so that it is the others that moved."""
    before, after = (
        _daily_wave(own.between(start, min(start + SEASON, regime.end)))
        for start in (regime.start - SEASON, regime.start)
    )
    moved, shift = after * before.conjugate(), np.exp(2j * np.pi * regime.shift / DAY)
    return bool(moved.real > (moved * shift.conjugate()).real + 1e-6 * abs(moved))


def _daily_wave(own: Track) -> complex:
    return complex(np.diff(own.values) @ np.exp(2j * np.pi * (own.times[1:] % DAY) / DAY))


def _agreement(own: Track, other: Track, shift: int) -> float:
    """Of their changes since yesterday; NaN with under a few days in common."""
    mine = own.values - own.at(own.times - DAY)
    theirs = other.at(own.times - shift) - other.at(own.times - shift - DAY)
    both = ~np.isnan(mine + theirs)
    if both.sum() * own.step < 3 * DAY:
        return np.nan
    return float(
        mine[both] @ theirs[both] / (np.linalg.norm(mine[both]) * np.linalg.norm(theirs[both]) + 1e-9)
    )
