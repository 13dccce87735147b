"""Telling an expert all that a step changed."""

from collections.abc import Sequence

from django.template.defaultfilters import pluralize

from cleaning.models import Episode, Label
from portal.templatetags.lookout import at, day_at, kind_name
from stations.models import Station

MOST_NAMED = 5


class Verdicts:
    """A station's verdicts before a step, to hold against those after it."""

    def __init__(self, station: Station) -> None:
        self.episodes = Episode.every.filter(sensor__station=station).select_related(
            "sensor__station", "group"
        )
        self.before = dict(self.episodes.values_list("pk", "verdict"))

    def changed(self) -> list[Episode]:
        """A group speaks for the parts that changed as it did. Any other part is named by itself."""
        found = [one for one in self.episodes.all() if self.before.get(one.pk, one.verdict) != one.verdict]
        groups = {(one.pk, one.verdict) for one in found if one.is_group}
        return [one for one in found if (one.group_id, one.verdict) not in groups]

    def sentences(self, *meant: Episode) -> str:
        """On the episodes whose verdict changed, apart from those `meant` and their twins."""
        others = [
            one
            for one in self.changed()
            if not (one in meant or one.group in meant or any(map(one.is_twin_of, meant)))
        ]
        said = []
        for verdict in Episode.Verdict.values:
            if names := [_name_of(one) for one in others if one.verdict == verdict]:
                count = f"{len(names):,} {'other ' if meant else ''}episode{pluralize(names, ' is,s are')}"
                said.append(f" {count} now {verdict}: {_listed(names)}.")
        return "".join(said)


def labelled(labels: Sequence[Label], station: Station) -> str:
    spans = [
        f"{' and '.join(str(one) for one in (label.sensor, label.partner) if one)}"
        f" {label.get_grade_display().lower()} from {at(label.start, station)} to {at(label.end, station)}"
        for label in labels
    ]
    return f"Labelled {_listed(spans)}." if spans else "Earlier labels already cover it."


def _name_of(episode: Episode) -> str:
    day = day_at(episode.start, episode.sensor.station)
    return f"{episode.sensor}, {kind_name(episode.kind).lower()}, {day}"


def _listed(names: list[str]) -> str:
    rest = len(names) - MOST_NAMED
    return "; ".join(names[:MOST_NAMED]) + (f"; and {rest:,} more" if rest > 0 else "")
