"""The network's survey, stage by stage. Each sees the readings as the ones before it left them.

It uses range-checked readings and what each station found by itself, and nothing that was made with
neighbours, so its result does not depend on the order in which stations were cleaned.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.network.choosing import Kinship
from cleaning.dbn.network.clocks import find_clocks, with_clocks_undone
from cleaning.dbn.network.comparison import Comparison
from cleaning.dbn.network.damping import find_damped
from cleaning.dbn.network.findings import Finding, Mapper, Search, settle
from cleaning.dbn.network.lasting import find_lasting
from cleaning.dbn.network.members import Member, Network
from cleaning.dbn.network.places import Reference
from cleaning.dbn.network.standing import Move, Standing
from cleaning.dbn.network.tracks import Span, Track, is_mostly_in
from cleaning.dbn.network.witnessing import Witnesses, as_far_as_witnessed, has_stood_still
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.survey.regime import Regime, Survey
from stations.clock import DAY

Rule = Callable[[int, Kinship, Mask], list[int]]


def survey_network(members: Sequence[Member], mapper: Mapper = map) -> list[Standing]:
    """One for each member. `mapper` may share the sensors among cores."""
    if not any(len(member.track.times) for member in members):
        return [Standing() for _ in members]
    survey = NetworkSurvey(members, mapper)
    survey.choose(survey.network.company)
    survey.settle(survey.damped, is_mutual=False)
    survey.settle(survey.clocks)
    survey.name_slipping_clocks()
    survey.withhold_labelled()
    survey.drop_unwatched_clocks()
    # A sensor whose clock was wrong throughout finds its references only now.
    survey.choose(survey.network.references)
    survey.settle(survey.lasting)
    return survey.standings()


class NetworkSurvey:
    def __init__(self, members: Sequence[Member], mapper: Mapper) -> None:
        self.members, self.mapper, self.network = members, mapper, Network.of(members)
        self.tracks = [member.screened() for member in members]
        self.doubted = [[*member.doubted(), *member.labels.passing] for member in members]
        self.regimes: list[list[Regime]] = [[] for _ in members]

    def choose(self, rule: Rule) -> None:
        """A sensor whose station leaves it too few references is searched all the same, but only to
        learn what it must not lend."""
        network, self.kinship = self.network, Kinship.of(self.tracks)
        self.own_choice = [rule(sensor, self.kinship, row) for sensor, row in enumerate(network.allowed)]
        self.chosen = [
            rule(sensor, self.kinship, network.possible[sensor])
            if len(set(network.stations[own])) < 2
            else own
            for sensor, own in enumerate(self.own_choice)
        ]

    def damped(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        are_near = self.network.are_near(sensor, self.chosen[sensor], self.kinship)
        return find_damped(self.tracks[sensor], theirs, are_strangers=not are_near)

    def clocks(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        own, witnesses = self.tracks[sensor], Witnesses(theirs, self.network.stations[self.chosen[sensor]])
        return find_clocks(own, theirs, self.members[sensor].labels, lambda one: witnesses.confirm(own, one))

    def lasting(self, sensor: int, theirs: list[Track]) -> list[Finding]:
        level = self.network.level(sensor, self.chosen[sensor])
        return find_lasting(self.tracks[sensor], theirs, self.members[sensor].labels, level)

    def settle(self, search: Search, is_mutual: bool = True) -> None:
        lent = [track.without(spans) for track, spans in zip(self.tracks, self.doubted, strict=True)]
        settled = settle(search, lent, self.chosen, self.mapper, is_mutual)
        lent = [track.without(one.span for one in own) for track, own in zip(lent, settled, strict=True)]
        for sensor, findings in enumerate(settled):
            theirs = [self.members[other].track for other in self.chosen[sensor]]
            found = [
                self._blamed(sensor, part, lent, settled)
                for regime, _ in findings
                for part in as_far_as_witnessed(regime, self.tracks[sensor], theirs)
            ]
            self.regimes[sensor][:0] = found  # where two overlap, the last in the list names the fault
            self.tracks[sensor] = with_clocks_undone(self.tracks[sensor], found)

    def name_slipping_clocks(self) -> None:
        """What was found before the clocks assumed true stamps, so inside a slip it is the slip's doing."""
        for regimes in self.regimes:
            slips = [one for one in regimes if one.reason == Reason.CLOCK and not one.shift]
            for place, one in enumerate(regimes):
                if any(slip.start <= one.start and one.end <= slip.end for slip in slips):
                    regimes[place] = one._replace(reason=Reason.CLOCK)

    def withhold_labelled(self) -> None:
        """Not before the clocks are known: a wrong level keeps time, and a clock that is undone is sound."""
        for sensor, member in enumerate(self.members):
            undone = [(one.start, one.end) for one in self.regimes[sensor] if one.shift]
            lost = [span for span in member.labels.of_clock if not is_mostly_in(span, undone)]
            self.doubted[sensor] += [*member.labels.of_level, *lost]

    def drop_unwatched_clocks(self) -> None:
        """Where too few neighbours could judge, a station's own finding of a wrong clock stands."""
        lent = [track.without(spans) for track, spans in zip(self.tracks, self.doubted, strict=True)]
        for sensor, (member, others) in enumerate(zip(self.members, self.chosen, strict=True)):
            witnesses = Witnesses([lent[other] for other in others], self.network.stations[others])
            clocks = [one for one in member.guesses if one.reason == Reason.CLOCK]
            standing = [one for one in clocks if not (others and witnesses.can_blame(member.track, one, ()))]
            self.tracks[sensor] = self.tracks[sensor].without((one.start, one.end) for one in standing)

    def standings(self) -> list[Standing]:
        unsound = [
            tuple(sorted({*spans, *member.labels.faulty, *((regime.start, regime.end) for regime in found)}))
            for member, spans, found in zip(self.members, self.doubted, self.regimes, strict=True)
        ]
        lent = [member.track.without(spans) for member, spans in zip(self.members, unsound, strict=True)]
        return list(self.mapper(lambda sensor: self._standing(sensor, lent, unsound), range(len(lent))))

    def _standing(self, sensor: int, lent: list[Track], unsound: list[tuple[Span, ...]]) -> Standing:
        member, others = self.members[sensor], self.own_choice[sensor]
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
        is_watched = Witnesses(theirs, self.network.stations[others]).stations_present(member.track) > 1
        watched = tuple((int(days[first]), int(days[stop - 1]) + DAY) for first, stop in runs(is_watched))
        moves = tuple(Move.of(regime) for regime in self.regimes[sensor] if not regime.probability)
        return Standing(found, unsound[sensor], references, comparison.expectation, watched, moves)

    def _blamed(self, sensor: int, regime: Regime, lent: list[Track], settled: list[list[Finding]]) -> Regime:
        own, others = self.tracks[sensor], self.chosen[sensor]
        if others != self.own_choice[sensor] or not regime.probability:
            return regime._replace(reason=Reason.NONE)
        witnesses = Witnesses([lent[other] for other in others], self.network.stations[others])
        # Where several have one shift, they may be the ones that kept time.
        is_split = regime.shift and any(
            one.regime.shift == regime.shift for other in others for one in settled[other]
        )
        if witnesses.can_blame(own, regime, self.members[sensor].guessed(Reason.DISAGREE)) and not (
            is_split and has_stood_still(own, regime)
        ):
            return regime
        return regime._replace(
            reason=Reason.DISAGREE, probability=regime.probability / 2, sd=math.inf, is_kept=True
        )


def _scatter(differences: np.ndarray) -> float:
    known = differences[~np.isnan(differences)]
    return float(np.std(known)) if len(known) else float("nan")
