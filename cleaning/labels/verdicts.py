"""The labels that follow from confirming or rejecting an episode."""

from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from cleaning.labels.clearing import clearing
from cleaning.labels.reviews import SECOND, Period, merged, on_readings, without
from cleaning.models import Episode, Label
from cleaning.pipeline.label_kinds import DISAGREE, TRIVIAL
from cleaning.results.judgements import judgements_of
from stations.models import Station

IN_BULK = "Settled in bulk."
VERY_BAD_FROM = 3.0  # °C


def undecided(stations: QuerySet[Station]) -> QuerySet[Episode]:
    """The most consequential first."""
    episodes = Episode.objects.filter(sensor__station__in=stations, verdict=Episode.Verdict.UNDECIDED)
    # A swap is an episode at each of its sensors, and one verdict settles both.
    twin = episodes.filter(
        sensor=OuterRef("partner"),
        sensor__lt=OuterRef("sensor"),
        partner=OuterRef("sensor"),
        start__lte=OuterRef("start"),
        end__gte=OuterRef("end"),
    )
    return (
        episodes.exclude(Exists(twin))
        .select_related("sensor__station", "partner")
        .order_by("-consequence", "pk")
    )


def confirming(
    episode: Episode, start: datetime, end: datetime, note: str = "", shown: Episode | None = None
) -> list[Label]:
    """The fault from `start` to `end`. What the expert cut from the episode as `shown` is thereby good."""
    cut = without(Period(episode.start, episode.end), [Period(start, end)])
    good = [label for part in cut for label in clearing(shown or episode, part)]
    return [faulting(episode, Period(start, end), note), *good]


def rejecting(episode: Episode, note: str = "") -> list[Label]:
    labels = clearing(episode, Period(episode.start, episode.end))
    for label in labels:
        label.note = note or f"False alarm: {episode.kind}."
    return labels


def faulting(episode: Episode, period: Period, note: str) -> Label:
    is_severe = episode.kind in TRIVIAL or abs(episode.size or 0) >= VERY_BAD_FROM
    fault = on(episode, period, Label.Grade.VERY_BAD if is_severe else Label.Grade.BAD)
    fault.kind, fault.note = episode.kind, note
    return fault


def bulk_labels(episodes: list[Episode], *, confirm: bool) -> list[Label]:
    """For episodes of one station that nobody looks at singly: what experts have labelled stays."""
    if not episodes:
        return []
    station = episodes[0].sensor.station
    earlier = judgements_of(station.pk, min(e.start for e in episodes), max(e.end for e in episodes)).labels
    labels = []
    for episode in episodes:
        taken = [
            (label.start, label.end)
            for label in earlier
            if episode.sensor_id in (label.sensor_id, label.partner_id)
            and label.grade != Label.Grade.UNSCORED
        ]
        for part in without(Period(episode.start, episode.end), merged(taken, SECOND)):
            labels += _confirmed_unseen(episode, part) if confirm else clearing(episode, part)
    for label in labels:
        label.note = IN_BULK
    return labels


def _confirmed_unseen(episode: Episode, period: Period) -> list[Label]:
    label = faulting(episode, on_readings(period, episode.sensor), "")
    if episode.kind == DISAGREE:  # only someone who looks can say which is wrong
        label.grade = Label.Grade.UNSCORED
    return [label] if label.start <= label.end else []


def on(episode: Episode, period: Period, grade: str) -> Label:
    """A copied sensor is its copy's partner, but has no part in the fault."""
    partner = None if episode.kind == "copy" else episode.partner
    return Label(sensor=episode.sensor, partner=partner, start=period.start, end=period.end, grade=grade)
