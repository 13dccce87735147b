"""Telling an expert all that a step changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.template.defaultfilters import pluralize

from cleaning.dbn.sequels import OPEN
from cleaning.models import Cleaner, Episode, Label, Reference
from portal.templatetags.lookout import at, day_at, kind_name
from stations.clock import from_seconds
from stations.models import Station

MOST_NAMED = 5


class Lessons:
    """What a station's labels said of unlabelled time before a step, to hold against what they say now."""

    def __init__(self, station: Station) -> None:
        self.station, self.before = station, Cleaner.of(station)

    def sentences(self) -> str:
        before, now = self.before, Cleaner.of(self.station)
        changes = {
            "The fault seems to go on, so it will also be flagged at {}.": self._spans(now, before),
            "Labels no longer extend a fault to {}.": self._spans(before, now),
            "At {}, the same daily effect will pass as good each year.": self._effects(now, before),
            "At {}, a daily effect that passed as good may be flagged again.": self._effects(before, now),
        }
        named = {said: list(dict.fromkeys(names)) for said, names in changes.items()}
        return "".join(f" {said.format(_listed(names))}" for said, names in named.items() if names)

    def _spans(self, having: Cleaner, lacking: Cleaner) -> Iterator[str]:
        for one in (one for one in having.sequels if one not in lacking.sequels):
            until = "until it ends" if one["end"] == OPEN else f"to {self._day(one['end'])}"
            yield f"{self._sensor(one)} from {self._day(one['start'])} {until}"

    def _effects(self, having: Cleaner, lacking: Cleaner) -> Iterator[str]:
        return (self._sensor(one) for one in having.habits if one not in lacking.habits)

    def _sensor(self, lesson: dict) -> str:
        return str(self.station.sensors.get(pk=lesson["sensor"]))

    def _day(self, seconds: int) -> str:
        return day_at(from_seconds(seconds), self.station)


def outlook(stations: Iterable[Station]) -> str:
    """On what the workers will do with a change, which nobody can know yet."""
    cleaners = Cleaner.objects.filter(station__in=stations).select_related("model").defer("model__arrays")
    surveyed = [one.station_id for one in cleaners if one.model and one.model.has_survey]
    if not surveyed:
        return ""
    is_lent = Reference.objects.filter(lender__station__in=surveyed).exists()
    return (
        " The whole record will be looked through again, and the model may retrain itself, so verdicts on"
        f" unlabelled readings may move at other times{' and at neighbouring stations' if is_lent else ''}."
    )


class Verdicts:
    """A station's verdicts before a step, to hold against those after it."""

    def __init__(self, station: Station) -> None:
        self.episodes = (
            Episode.every.filter(sensor__station=station)
            .select_related("group")
            .prefetch_related("sensor__station")
        )
        self.before = dict(self.episodes.values_list("pk", "verdict"))
        self.lessons = Lessons(station)

    def changed(self) -> list[Episode]:
        """A group speaks for the parts that changed as it did. Any other part is named by itself."""
        now = self.episodes.values_list("pk", "verdict")
        moved = [pk for pk, verdict in now if self.before.get(pk, verdict) != verdict]
        found = list(self.episodes.filter(pk__in=moved))
        groups = {(one.pk, one.verdict) for one in found if one.is_group}
        return [one for one in found if (one.group_id, one.verdict) not in groups]

    def sentences(self, *meant: Episode) -> str:
        """On the episodes whose verdict changed, but those `meant` and their twins; then the lessons."""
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
        return "".join(said) + self.lessons.sentences()


def labelled(labels: Sequence[Label], station: Station) -> str:
    alike = defaultdict(list)
    for label in labels:
        sensors = " and ".join(str(one) for one in (label.sensor, label.partner) if one)
        alike[f"{sensors} {label.get_grade_display().lower()}"].append(label)
    spans = [f"{what} {_when(own, station)}" for what, own in alike.items()]
    return f"Labelled {_listed(spans)}." if spans else "Earlier labels already cover it."


def _when(labels: list[Label], station: Station) -> str:
    """Two are the ends that were cut from an episode. More, as on a loose wire, are only counted."""
    if len(labels) <= 2:
        return " and ".join(f"from {at(one.start, station)} to {at(one.end, station)}" for one in labels)
    first, last = min(one.start for one in labels), max(one.end for one in labels)
    return f"in {len(labels):,} spans between {at(first, station)} and {at(last, station)}"


def _name_of(episode: Episode) -> str:
    day = day_at(episode.start, episode.sensor.station)
    return f"{episode.sensor}, {kind_name(episode.kind).lower()}, {day}"


def _listed(names: list[str]) -> str:
    rest = len(names) - MOST_NAMED
    return "; ".join(names[:MOST_NAMED]) + (f"; and {rest:,} more" if rest > 0 else "")
