"""What a new survey of the network changes. What has hardly moved is left, to spare cleaning it again."""

from collections.abc import Callable, Sequence

import numpy as np

from cleaning.dbn.interface import Series
from cleaning.dbn.network.guides import Guide
from cleaning.dbn.network.standing import Standing
from cleaning.dbn.network.tracks import Span, Track
from cleaning.dbn.spans import OPEN, covered
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.revision import is_same
from stations.clock import DAY, HOUR

SLIGHT = 0.4  # of the errors' scale: a month's expected values that move by less are not worth replacing
SETTLED = 30 * DAY  # an edge so long before the record's end is not moved by less than WAVERING
WAVERING = 2 * DAY
MONTH = 30 * DAY


def with_old_findings(old: Standing, new: Standing) -> Standing:
    settled = new.survey.until - SETTLED

    def is_near(was: Span, now: Span) -> bool:
        return all(
            a == b or (abs(a - b) < WAVERING and max(a, b) < settled) for a, b in zip(was, now, strict=True)
        )

    def is_alike(was: Regime, now: Regime) -> bool:
        return is_near(was[1:3], now[1:3]) and is_same(was, now._replace(start=was.start, end=was.end))

    regimes = (
        next((was for was in old.survey.regimes if is_alike(was, now)), now) for now in new.survey.regimes
    )
    unsound = (next((was for was in old.unsound if is_near(was, now)), now) for now in new.unsound)
    return new._replace(survey=new.survey._replace(regimes=tuple(regimes)), unsound=tuple(unsound))


def with_old_expectation(
    old: Standing, new: Standing, own: Track, guide_for: Callable[[Standing], Guide | None]
) -> Standing:
    """The old references and their weights, if they expect nearly the same in every month.

    `guide_for` gives None if a reference may no longer be used.
    """
    if old.expectation is None or new.expectation is None or old.moves != new.moves:
        return new
    kept = new._replace(references=old.references, expectation=old.expectation)
    guides = guide_for(kept), guide_for(new)
    if not (guides[0] and guides[1]) or len(new.references) > len(old.references):
        return new
    hours = Series(
        int(own.times[0]), 2 * HOUR, np.empty(((own.times[-1] - own.times[0]) // (2 * HOUR) + 1, 0))
    )
    (was, _, _), (now, scale, _) = (
        guides[0].expected(hours, live=False),
        guides[1].expected(hours, live=False),
    )
    # An hour that only one of them covers counts as one that has moved by a scale.
    moved = np.where(np.isnan(was) == np.isnan(now), np.nan_to_num(np.abs(was - now) / scale), 1)
    months = (hours.times - hours.start) // MONTH
    return kept if np.bincount(months, moved).max() * hours.step / MONTH < SLIGHT else new


def differing(old: Sequence[Span], new: Sequence[Span]) -> list[Span]:
    """The times that only one of them covers."""
    edges = np.unique([time for start, end in (*old, *new) for time in (start, min(end + 1, OPEN))])
    differs = covered(edges[:-1], old) != covered(edges[:-1], new)
    return list(zip(edges[:-1][differs].tolist(), (edges[1:][differs] - 1).tolist(), strict=True))
