"""What the network's survey says of one sensor, and how that joins its station's own survey."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.episodes import Testimony
from cleaning.dbn.interface import Arrays, Reason
from cleaning.dbn.network.expectation import Expectation
from cleaning.dbn.network.filling import Differences
from cleaning.dbn.network.places import Reference
from cleaning.dbn.network.tracks import Span, is_mostly_in
from cleaning.dbn.spans import OPEN
from cleaning.dbn.tower.survey.regime import Regime, Survey

# What a station finds without comparing levels or times, which neighbours could not better.
SELF_EVIDENT = (Reason.INDOORS, Reason.UNIT, Reason.COPY)


class Move(NamedTuple):
    """A time in which the sensor stood in another place than its expectation describes."""

    start: int
    end: int
    warmer: float  # °C, rounded so that each day's survey does not have it cleaned again

    @classmethod
    def of(cls, regime: Regime) -> Self:
        return cls(regime.start, regime.end, round(2 * regime.offsets[-1]) / 2)


class Standing(NamedTuple):
    survey: Survey = Survey()
    unsound: tuple[Span, ...] = ()  # what it does not lend: its regimes, its station's, and labelled faults
    references: tuple[Reference, ...] = ()
    expectation: Expectation | None = None
    watched: tuple[Span, ...] = ()  # while two other stations could vouch for it
    moves: tuple[Move, ...] = ()

    @property
    def testimony(self) -> Testimony:
        findings = [(regime.start, regime.end, regime.shift) for regime in self.survey.regimes]
        return Testimony(len({reference.station for reference in self.references}), findings)

    def beside(self, own: Survey, sensor: int) -> Survey:
        """Its survey, less the disagreements that are settled by a clock that its station found."""
        clocks = [(r.start, r.end) for r in own.regimes if (r.sensor, r.reason) == (sensor, Reason.CLOCK)]
        regimes = (
            regime._replace(sensor=sensor)
            for regime in self.survey.regimes
            if regime.reason != Reason.DISAGREE or not _is_mostly_in(regime, clocks, self.survey.until)
        )
        return self.survey._replace(regimes=tuple(regimes))

    def withheld(self, live: bool) -> Sequence[Span]:
        """As readings arrive, it is known only that the faults still open at the survey go on."""
        return (
            [(self.survey.until + 1, end) for _, end in self.unsound if end == OPEN] if live else self.unsound
        )

    def to_arrays(self) -> Arrays:
        arrays = self.survey.to_arrays() | {
            "unsound": np.array(self.unsound, np.int64).reshape(-1, 2),
            "references": np.array(self.references, float).reshape(-1, len(Reference._fields)),
            "watched": np.array(self.watched, np.int64).reshape(-1, 2),
            "moves": np.array(self.moves, float).reshape(-1, len(Move._fields)),
        }
        if self.expectation is None:
            return arrays
        fitted = self.expectation._asdict()
        return arrays | fitted.pop("differences")._asdict() | fitted

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        references = (Reference(int(a), int(b), *rest) for a, b, *rest in arrays["references"].tolist())
        unsound, watched = (tuple(map(tuple, arrays[name].tolist())) for name in ("unsound", "watched"))
        moves = tuple(Move(int(start), int(end), float(by)) for start, end, by in arrays.get("moves", ()))
        expectation = None
        if "coefficients" in arrays:
            differences = Differences(*(arrays[name] for name in Differences._fields))
            expectation = Expectation(differences, *(arrays[name] for name in Expectation._fields[1:]))
        survey = Survey.from_arrays(arrays) or Survey()
        return cls(survey, unsound, tuple(references), expectation, watched, moves)


def is_weak(regime: Regime, is_lone: bool) -> bool:
    """Whether a station's own finding rests only on its climate or its daily cycle."""
    return regime.reason == Reason.CLOCK or (is_lone and regime.reason not in SELF_EVIDENT)


def still_standing(own: Survey, standings: Sequence[Standing]) -> tuple[Regime, ...]:
    """The station's own regimes, less those that its neighbours saw better. A Standing is for each sensor."""
    verdicts = [
        (regime.start, regime.end)
        for standing in standings
        for regime in standing.survey.regimes
        if regime.reason != Reason.DISAGREE
    ]

    def stands(regime: Regime) -> bool:
        if is_weak(regime, len(standings) == 1):
            return not _is_mostly_in(regime, standings[regime.sensor].watched, own.until)
        # The neighbours say which of two sensors is wrong.
        return regime.reason != Reason.DISAGREE or not _is_mostly_in(regime, verdicts, own.until)

    return tuple(filter(stands, own.regimes))


def _is_mostly_in(regime: Regime, spans: Sequence[Span], until: int) -> bool:
    return is_mostly_in((regime.start, min(regime.end, until)), spans)
