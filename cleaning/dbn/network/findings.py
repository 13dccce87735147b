"""Whose fault it is, when a sensor's fault also shows at those that take it for a reference.

Every sensor is searched. Findings that a reference's stronger one would explain are passed over, the rest
are withheld from their neighbours, and whoever lost or regained a reference is searched again.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask
from cleaning.dbn.network.tracks import Span, Track, overlap
from cleaning.dbn.tower.survey.regime import Regime
from stations.clock import DAY

MOST_ROUNDS = 5
LAST_ROUNDS = 3
CLEARLY_WEAKER = 0.7  # of a rival's evidence; above this both are withheld, and the others decide
SLIGHT = 4 * DAY  # of change in what a reference withholds, which is not worth another search


class Finding(NamedTuple):
    regime: Regime
    evidence: float  # log odds

    @property
    def span(self) -> Span:
        return self.regime.start, self.regime.end


Search = Callable[[int, list[Track]], list[Finding]]  # from a sensor and its references' readings
Mapper = Callable[..., Iterable]  # `map`, or one that uses several cores


def settle(
    search: Search,
    tracks: Sequence[Track],
    references: Sequence[list[int]],
    mapper: Mapper = map,
    is_mutual: bool = True,
) -> list[list[Finding]]:
    """Each sensor's findings. One that `is_mutual` shows, reversed, at those that take it for a reference."""
    found: list[list[Finding]] = [[] for _ in tracks]
    held, lent = found.copy(), list(tracks)
    due = [sensor for sensor, chosen in enumerate(references) if chosen]

    def search_again(sensor: int) -> list[Finding]:
        theirs = [lent[other] for other in references[sensor]]
        # With every reference withheld, nothing has cleared it.
        unwitnessed = [one for one in held[sensor] if not _is_witnessed(one.span, tracks[sensor], theirs)]
        anew = search(sensor, theirs)
        return unwitnessed + [one for one in anew if not any(overlap(one.span, o.span) for o in unwitnessed)]

    rounds, last = [held], max((int(track.times[-1]) for track in tracks if len(track.times)), default=0)
    # Holding what a label had withheld already asks for no search, but may free a finding that it explained.
    while (due or (len(rounds) > 1 and held != rounds[-2])) and len(rounds) <= MOST_ROUNDS:
        for sensor, findings in zip(due, list(mapper(search_again, due)), strict=True):
            found[sensor] = findings
        held = [
            _unexplained(sensor, found, rounds[-1], references, last) if is_mutual else findings
            for sensor, findings in enumerate(found)
        ]
        changed = set()
        for sensor, track in enumerate(tracks):
            if held[sensor] != rounds[-1][sensor]:
                was, lent[sensor] = lent[sensor], track.without(one.span for one in held[sensor])
                if len(np.setxor1d(was.times // DAY, lent[sensor].times // DAY)) * DAY > SLIGHT:
                    changed.add(sensor)
        rounds.append(held)
        due = [sensor for sensor, chosen in enumerate(references) if changed.intersection(chosen)]
    return [_steadiest(answers) for answers in zip(*rounds[-LAST_ROUNDS:], strict=True)] if due else held


def _steadiest(answers: Sequence[list[Finding]]) -> list[Finding]:
    """Where the rounds did not settle: the best supported of their answers, less what only it has."""

    def is_repeated(one: Finding) -> bool:
        return sum(any(overlap(one.span, other.span) for other in answer) for answer in answers) > 1

    repeated = (list(filter(is_repeated, answer)) for answer in reversed(answers))
    return max(repeated, key=lambda answer: sum(one.evidence for one in answer))


def _unexplained(
    sensor: int,
    found: list[list[Finding]],
    held: list[list[Finding]],
    references: Sequence[list[int]],
    last: int,
) -> list[Finding]:
    def is_explained(one: Finding, other: int) -> bool:
        span = one.regime.start, max(min(one.regime.end, last), one.regime.start)
        shared = sum(
            overlap(span, rival.span)
            for rival in found[other]
            if CLEARLY_WEAKER * rival.evidence > one.evidence
        )
        return shared - sum(overlap(span, known.span) for known in held[other]) > (span[1] - span[0]) / 4

    return [one for one in found[sensor] if not any(is_explained(one, other) for other in references[sensor])]


def witnesses(own: Track, references: Sequence[Track]) -> Mask:
    """(reference, day): which were there on each day on which our sensor has readings."""
    days = own.thinned(DAY).times // DAY * DAY
    return np.array(
        [other.times.searchsorted(days + DAY) > other.times.searchsorted(days) for other in references]
    )


def _is_witnessed(span: Span, own: Track, references: Sequence[Track]) -> bool:
    present = witnesses(own.between(*span), references).any(axis=0)
    return bool(2 * present.sum() >= present.size)
