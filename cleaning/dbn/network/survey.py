"""The network's survey, stage by stage. Each sees the readings as the ones before it left them.

It uses range-checked readings and what each station found by itself, and nothing that was made with
neighbours, so its result does not depend on the order in which stations were cleaned.
"""

from collections.abc import Callable, Sequence

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.network.choosing import Kinship
from cleaning.dbn.network.clocks import find_clocks, with_clocks_undone
from cleaning.dbn.network.comparison import Comparison
from cleaning.dbn.network.damping import find_damped
from cleaning.dbn.network.findings import Finding, Mapper, Search, settle, witnesses
from cleaning.dbn.network.lasting import find_lasting
from cleaning.dbn.network.members import Member, Network
from cleaning.dbn.network.places import Reference
from cleaning.dbn.network.standing import Standing
from cleaning.dbn.network.tracks import Span, Track
from cleaning.dbn.tower.readings import runs
from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.dbn.tower.tables import Integers
from stations.clock import DAY

# Against a single other station, each of these looks the same whichever of the two has it.
MUTUAL = (Reason.CLOCK, Reason.OFFSET, Reason.DRIFT, Reason.GAIN, Reason.UNKNOWN)


def survey_network(members: Sequence[Member], mapper: Mapper = map) -> list[Standing]:
    """One for each member. `mapper` may share the sensors among cores."""
    if not any(len(member.track.times) for member in members):
        return [Standing() for _ in members]
    survey = NetworkSurvey(members, mapper)
    survey.choose(survey.network.company)
    survey.settle(survey.damped, is_mutual=False)
    survey.settle(survey.clocks)
    # A sensor whose clock was wrong throughout finds its references only now.
    survey.choose(survey.network.references)
    survey.settle(survey.lasting)
    return survey.standings()


class NetworkSurvey:
    def __init__(self, members: Sequence[Member], mapper: Mapper) -> None:
        self.members, self.mapper, self.network = members, mapper, Network.of(members)
        self.tracks = [member.screened() for member in members]
        self.regimes: list[list[Regime]] = [[] for _ in members]

    def choose(self, rule: Callable[[Kinship], list[list[int]]]) -> None:
        self.kinship = Kinship.of(self.tracks)
        self.chosen = rule(self.kinship)

    def damped(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        are_near = self.network.are_near(sensor, self.chosen[sensor], self.kinship)
        return find_damped(self.tracks[sensor], theirs, are_strangers=not are_near)

    def clocks(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        return find_clocks(self.tracks[sensor], theirs, self.members[sensor].labels)

    def lasting(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        level = self.network.level(sensor, self.chosen[sensor])
        return find_lasting(self.tracks[sensor], theirs, self.members[sensor].labels, level)

    def settle(self, search: Search, is_mutual: bool = True) -> None:
        pairs = zip(self.tracks, self.members, strict=True)
        lent = [track.without(member.labels.faulty) for track, member in pairs]
        settled = settle(search, lent, self.chosen, self.mapper, is_mutual)
        lent = [track.without(one.span for one in own) for track, own in zip(lent, settled, strict=True)]
        for sensor, findings in enumerate(settled):
            found = [self._unless_unwitnessed(sensor, one.regime, lent) for one in findings]
            self.regimes[sensor][:0] = found  # where two overlap, the last in the list names the fault
            self.tracks[sensor] = with_clocks_undone(self.tracks[sensor], found)

    def standings(self) -> list[Standing]:
        unsound = [member.unsound(found) for member, found in zip(self.members, self.regimes, strict=True)]
        lent = [member.track.without(spans) for member, spans in zip(self.members, unsound, strict=True)]
        return list(self.mapper(lambda sensor: self._standing(sensor, lent, unsound), range(len(lent))))

    def _standing(self, sensor: int, lent: list[Track], unsound: list[tuple[Span, ...]]) -> Standing:
        member, others = self.members[sensor], self.chosen[sensor]
        if not len(member.track.times):
            return Standing()
        named = tuple(regime for regime in self.regimes[sensor] if regime.reason != Reason.NONE)
        found = Survey(named, int(member.track.times[-1]))
        if not others:
            return Standing(found, unsound[sensor])
        own = self.tracks[sensor].without(member.labels.faulty)
        theirs, level = [lent[other] for other in others], self.network.level(sensor, others)
        # With no sound reading, all that can be expected is what its height suggests.
        comparison = Comparison(own if len(own.times) else member.track, theirs, level)
        comparison.fit(np.full(len(comparison.own.times), len(own.times) > 0))
        references = tuple(
            Reference(
                self.members[other].station,
                self.members[other].sensor,
                float(self.kinship.agreement[sensor, other]),
                _scatter(comparison.own.values - values),
            )
            for other, values in zip(others, comparison.borrowed.values, strict=True)
        )
        days = member.track.thinned(DAY).times
        is_watched = self._stations_present(sensor, member.track, lent) > 1
        watched = tuple((int(days[first]), int(days[stop - 1]) + DAY) for first, stop in runs(is_watched))
        return Standing(found, unsound[sensor], references, comparison.expectation, watched)

    def _stations_present(self, sensor: int, own: Track, lent: list[Track]) -> Integers:
        """On each of its days."""
        others = self.chosen[sensor]
        present, stations = witnesses(own, [lent[other] for other in others]), self.network.stations[others]
        return np.sum([present[stations == station].any(axis=0) for station in np.unique(stations)], axis=0)

    def _unless_unwitnessed(self, sensor: int, regime: Regime, lent: list[Track]) -> Regime:
        present = self._stations_present(sensor, self.tracks[sensor].between(regime.start, regime.end), lent)
        if regime.reason in MUTUAL and 2 * (present > 1).sum() < len(present):
            return regime._replace(reason=Reason.DISAGREE, probability=regime.probability / 2, is_kept=True)
        return regime


def _scatter(differences: np.ndarray) -> float:
    known = differences[~np.isnan(differences)]
    return float(np.std(known)) if len(known) else float("nan")
