"""What the network's survey says of one sensor, and how that joins its station's own survey."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.episodes import Testimony
from cleaning.dbn.interface import Arrays, Reason
from cleaning.dbn.network.expectation import Expectation
from cleaning.dbn.network.filling import Differences
from cleaning.dbn.network.places import Reference
from cleaning.dbn.network.tracks import Span, overlap
from cleaning.dbn.tower.survey.regime import OPEN, Regime, Survey

# What a station finds without comparing levels or times, which neighbours could not better.
SELF_EVIDENT = (Reason.INDOORS, Reason.UNIT, Reason.COPY)


class Standing(NamedTuple):
    references: tuple[Reference, ...] = ()
    unsound: tuple[tuple[Span, ...], ...] = ()  # each reference's
    expectation: Expectation | None = None
    survey: Survey = Survey()
    watched: tuple[Span, ...] = ()  # while two other stations could vouch for it

    @property
    def testimony(self) -> Testimony:
        findings = [(regime.start, regime.end, regime.shift) for regime in self.survey.regimes]
        return Testimony(len({reference.station for reference in self.references}), findings)

    def withheld(self, reference: int, live: bool) -> Sequence[Span]:
        """As readings arrive, it is known only that the faults still open at the survey go on."""
        spans = self.unsound[reference]
        return [(self.survey.until + 1, end) for _, end in spans if end == OPEN] if live else spans

    def to_arrays(self) -> Arrays:
        unsound = [(place, *span) for place, spans in enumerate(self.unsound) for span in spans]
        arrays = self.survey.to_arrays() | {
            "references": np.array(self.references, float).reshape(-1, len(Reference._fields)),
            "unsound": np.array(unsound, np.int64).reshape(-1, 3),
            "watched": np.array(self.watched, np.int64).reshape(-1, 2),
        }
        if self.expectation is None:
            return arrays
        fitted = self.expectation._asdict()
        return arrays | fitted.pop("differences")._asdict() | fitted

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        references = [Reference(int(a), int(b), *rest) for a, b, *rest in arrays["references"].tolist()]
        unsound, expectation = arrays["unsound"].tolist(), None
        if "coefficients" in arrays:
            differences = Differences(*(arrays[name] for name in Differences._fields))
            expectation = Expectation(differences, *(arrays[name] for name in Expectation._fields[1:]))
        return cls(
            tuple(references),
            tuple(
                tuple((a, b) for whose, a, b in unsound if whose == place) for place in range(len(references))
            ),
            expectation,
            Survey.from_arrays(arrays) or Survey(),
            tuple(map(tuple, arrays["watched"].tolist())),
        )


def is_weak(regime: Regime, is_lone: bool) -> bool:
    """Whether a station's own finding rests only on its climate or its daily cycle."""
    return regime.reason == Reason.CLOCK or (is_lone and regime.reason not in SELF_EVIDENT)


def joined(own: Survey, standings: Sequence[Standing]) -> list[Regime]:
    """The station's own regimes that stand, given one Standing for each of its sensors."""
    verdicts = [
        regime for one in standings for regime in one.survey.regimes if regime.reason != Reason.DISAGREE
    ]
    kept: list[Regime] = []
    for regime in own.regimes:
        span = regime.start, min(regime.end, own.until)
        watched = sum(overlap(span, one) for one in standings[regime.sensor].watched)
        if is_weak(regime, len(standings) == 1) and 2 * watched > span[1] - span[0]:
            continue
        kept += _unsettled(regime, verdicts) if regime.reason == Reason.DISAGREE else [regime]
    return kept


def _unsettled(disagreement: Regime, verdicts: list[Regime]) -> Iterator[Regime]:
    """The neighbours say which of two sensors is wrong, if they find a fault over most of the time."""
    span = disagreement.start, disagreement.end
    if not any(
        2 * overlap(span, (one.start, one.end)) > min(span[1], max(one.end, span[0] + 1)) - span[0]
        for one in verdicts
    ):
        yield disagreement
