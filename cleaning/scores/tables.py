"""Scores as people read them, summed from the scorecards."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cleaning.dbn.scoring import Counts, total
from cleaning.models import Scorecard
from cleaning.pipeline.label_kinds import KINDS, TRIVIAL
from cleaning.scores.scorecard import REACHES
from cleaning.scores.truth import SOUND
from stations.models import Station

Tally = dict[str, Any]


class Selection(NamedTuple):
    obvious: bool = False  # count sentinels and impossible values, as the paper does
    unseen_only: bool = False  # leave out the time that was used in training


class Score(NamedTuple):
    key: Any
    counts: Counts
    seen_share: float  # of its readings, the share used in training


def tallies_of(stations: Iterable[Station], selection: Selection) -> list[Tally]:
    """Each with model, station, sensor, year (UTC), kind, named, seen, readings and flagged."""
    cards = Scorecard.objects.filter(station__in=stations).values_list("station__code", "tallies")
    return [
        tally | {"station": code}
        for code, tallies in cards
        for tally in tallies
        if (selection.obvious or tally["kind"] not in TRIVIAL)
        and not (selection.unseen_only and tally["seen"])
    ]


def counts_of(tally: Tally, reach: int) -> Counts:
    flagged = tally["flagged"][REACHES.index(reach)]
    passed = tally["readings"] - flagged
    return Counts(0, flagged, 0, passed) if tally["kind"] == SOUND else Counts(flagged, 0, passed, 0)


def score(tallies: list[Tally], reach: int = 0, key: Any = None) -> Score:
    counts = total(counts_of(tally, reach) for tally in tallies)
    seen = sum(tally["readings"] for tally in tallies if tally["seen"])
    return Score(key, counts, seen / max(1, sum(counts)))


def grouped(tallies: list[Tally], key: Callable[[Tally], Any]) -> dict[Any, list[Tally]]:
    groups = defaultdict(list)
    for tally in tallies:
        groups[key(tally)].append(tally)
    return dict(sorted(groups.items()))


def scores_by(tallies: list[Tally], key: Callable[[Tally], Any], reach: int = 0) -> list[Score]:
    return [score(group, reach, name) for name, group in grouped(tallies, key).items()]


class UnnamedKind(Counts):
    """A kind that the model has no name for has a recall, but no false alarms of its own to count."""

    precision = f1 = false_positive_rate = None


def scores_by_kind(tallies: list[Tally]) -> list[Score]:
    """Hits and misses go by the label's kind, and false alarms by the name that the model gave."""
    by_kind = grouped(tallies, lambda tally: tally["kind"])
    sound = by_kind.pop(SOUND, [])
    alarms = {name: score(group).counts.fp for name, group in grouped(sound, lambda t: t["named"]).items()}
    all_sound = sum(tally["readings"] for tally in sound)
    scores = []
    for kind in sorted(by_kind.keys() | (alarms.keys() & KINDS.keys())):
        found, false = score(by_kind.get(kind, [])), alarms.get(kind, 0)
        counts = (Counts if kind in KINDS else UnnamedKind)(
            found.counts.tp, false, found.counts.fn, all_sound - false
        )
        scores.append(Score(kind, counts, found.seen_share))
    return scores
