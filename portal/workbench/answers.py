"""The answers that an expert can give on one episode. A new one is a row of ANSWERS and a button."""

from collections.abc import Callable, Sequence
from copy import copy
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from cleaning.labels import verdicts
from cleaning.models import Episode, Label
from cleaning.pipeline.corrections import Stretch, changed_between
from cleaning.pipeline.label_kinds import DISAGREE
from cleaning.results.correction_sets import History, pending
from stations.clock import to_seconds
from stations.models import Sensor, Station

BLAMED = timedelta(days=14)

Chosen = dict[str, Any]  # the cleaned data of an EpisodeForm


class EpisodeChangedError(Exception):
    def __init__(self, cause: str = "The episode changed while you were looking") -> None:
        super().__init__(f"{cause}, so nothing was saved.")


class Answer(NamedTuple):
    said: str
    labels: Callable[[Episode, Chosen], list[Label]]
    uses_fields: bool = True  # so the ends and the kind in the form must be valid


def stored_episode(chosen: Chosen) -> Episode | None:
    """A group's ends do not say which readings it holds, so one whose parts have changed is not found."""
    if chosen["is_doubt"]:
        return None
    same = Episode.every.filter(sensor=chosen["sensor"], start=chosen["seen_start"])
    if chosen.get("seen_parts") is None:
        return same.order_by("is_group").last()
    found = same.filter(is_group=chosen["seen_parts"] > 0).first()
    parts = found.parts.filter(start__lte=chosen["seen_end"]).count() if found else None
    return found if parts == chosen["seen_parts"] else None


def shown_episode(chosen: Chosen) -> Episode:
    """With the ends that the expert saw, though a cleaning may have moved them since."""
    stored = stored_episode(chosen)
    if chosen.get("seen_parts") and not stored:
        raise EpisodeChangedError
    episode = stored or Episode(sensor=chosen["sensor"], start=chosen["seen_start"], kind="unknown")
    episode.end = chosen["seen_end"]
    return episode


def refuse_if_corrected(station: Station, spans: Sequence[Episode | Label], seen_at: datetime | None) -> None:
    """A verdict is on the values that its author saw, so it must not fall on any that have changed since."""

    def is_reached(changes: list[Stretch]) -> bool:
        return any(
            sensor in (one.sensor_id, one.partner_id)
            and start <= to_seconds(one.end)
            and end >= to_seconds(one.start)
            for sensor, start, end in changes
            for one in spans
        )

    if is_reached(pending(station.pk)):
        raise EpisodeChangedError("A correction of these readings is waiting to be published")
    history = History(station.pk)
    if seen_at and is_reached(changed_between(history.seen_at(seen_at), history.now)):
        raise EpisodeChangedError("A correction changed these readings after the page was opened")


def labels_for(answer: Answer, shown: Episode, chosen: Chosen) -> list[Label]:
    labels = answer.labels(shown, chosen)
    return verdicts.around_episodes(labels) if chosen["is_doubt"] else labels


def confirm(shown: Episode, chosen: Chosen) -> list[Label]:
    named = copy(shown)
    named.kind, named.partner = chosen["kind"], chosen["partner"]
    return verdicts.confirming(named, chosen["start"], chosen["end"], chosen["note"], shown)


def reject(shown: Episode, chosen: Chosen) -> list[Label]:
    return verdicts.rejecting(shown, chosen.get("note") or ("Looked at." if chosen["is_doubt"] else ""))


def blame_sensor(shown: Episode, chosen: Chosen) -> list[Label]:
    return [_blaming(shown.sensor, chosen)]


def blame_partner(shown: Episode, chosen: Chosen) -> list[Label]:
    if not shown.partner:
        raise EpisodeChangedError
    return [_blaming(shown.partner, chosen)]


def _blaming(wrong: Sensor, chosen: Chosen) -> Label:
    """The survey carries the choice to the rest. A label on all of it could leave nothing to learn."""
    return Label(
        sensor=wrong,
        start=max(chosen["start"], chosen["end"] - BLAMED),
        end=chosen["end"],
        grade=Label.Grade.BAD,
        kind="unknown" if chosen["kind"] == DISAGREE else chosen["kind"],
        note=chosen["note"],
    )


# By the value of the button that was pressed.
ANSWERS = {
    "confirm": Answer("Confirmed", confirm),
    "reject": Answer("Rejected", reject, uses_fields=False),
    "blame": Answer("Confirmed", blame_sensor),
    "blame-partner": Answer("Confirmed", blame_partner),
}
