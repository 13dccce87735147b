"""The labels that follow from confirming or rejecting an episode."""

from copy import copy
from datetime import datetime
from itertools import pairwise

from django.db.models import Exists, OuterRef, QuerySet

from cleaning.labels.clearing import clearing
from cleaning.labels.reviews import SECOND, Period, merged, on_readings, without
from cleaning.models import Episode, Label
from cleaning.pipeline.label_kinds import DISAGREE, TRIVIAL
from cleaning.results.grouping import GLITCHES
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
    if episode.is_group:
        return _confirming_parts(episode, Period(start, end), note, shown or episode)
    cut = without(Period(episode.start, episode.end), [Period(start, end)])
    good = [label for part in cut for label in clearing(shown or episode, part)]
    # An expert who names a lasting kind of fault means all the time between the ends.
    is_lasting = episode.kind not in (*GLITCHES, "pinned")
    bad = [Period(start, end)] if is_lasting else _without_lulls(episode, Period(start, end))
    return [*(faulting(episode, part, note) for part in bad), *good]


def _confirming_parts(group: Episode, period: Period, note: str, shown: Episode) -> list[Label]:
    """Only flagged readings become bad, wherever the ends were put."""
    labels = []
    for part in open_parts(shown):
        named = copy(part)
        if group.kind != shown.kind:
            named.kind = group.kind
        for whole in _unlabelled(part):
            kept = Period(max(whole.start, period.start), min(whole.end, period.end))
            runs = (on_readings(run, part.sensor) for run in _without_lulls(part, kept))
            labels += [faulting(named, run, note) for run in runs if run.start <= run.end]
            labels += [label for cut in without(whole, [period]) for label in clearing(part, cut)]
    return labels


def open_parts(episode: Episode) -> list[Episode]:
    """What a verdict on it decides. Parts that were decided before a group grew stay as they are."""
    if not episode.is_group:
        return [episode]
    parts = episode.parts.filter(verdict=Episode.Verdict.UNDECIDED, start__lte=episode.end)
    found = list(parts.select_related("sensor__station"))
    for part in found:
        part.end = min(part.end, episode.end)  # it may have gone on since it was shown
    return found


def _without_lulls(episode: Episode, period: Period) -> list[Period]:
    lulls = [Period(end + SECOND, start - SECOND) for (_, end), (start, _) in pairwise(episode.periods)]
    return without(period, lulls)


def _unlabelled(episode: Episode) -> list[Period]:
    taken = [
        (label.start, label.end)
        for label in judgements_of(episode.sensor.station_id, episode.start, episode.end).labels
        if episode.sensor_id in (label.sensor_id, label.partner_id) and label.grade != Label.Grade.UNSCORED
    ]
    return without(Period(episode.start, episode.end), merged(taken, SECOND))


def rejecting(episode: Episode, note: str = "") -> list[Label]:
    labels = []
    for part in open_parts(episode):
        for label in clearing(part, Period(part.start, part.end)):
            label.note = note or f"False alarm: {part.kind}."
            labels.append(label)
    return labels


def is_gross(episode: Episode) -> bool:
    """Too far off to be called good unseen, however brief. No label makes an error code good."""
    singles = episode.parts.all() if episode.is_group else [episode]
    return any(abs(one.size or 0) >= VERY_BAD_FROM for one in singles)


def faulting(episode: Episode, period: Period, note: str) -> Label:
    is_severe = episode.kind in TRIVIAL or abs(episode.size or 0) >= VERY_BAD_FROM
    fault = on(episode, period, Label.Grade.VERY_BAD if is_severe else Label.Grade.BAD)
    fault.kind, fault.note = episode.kind, note
    return fault


def around_episodes(labels: list[Label]) -> list[Label]:
    """Calling a doubtful span good is no verdict on the episodes that lie in it."""
    kept = [label for label in labels if label.grade in Label.FAULTY]
    for label in (one for one in labels if one.grade not in Label.FAULTY):
        inside = Episode.singles.filter(sensor=label.sensor, start__lte=label.end, end__gte=label.start)
        for part in without(
            Period(label.start, label.end), merged(inside.values_list("start", "end"), SECOND)
        ):
            start, end = on_readings(part, label.sensor)
            if start <= end:
                kept.append(
                    Label(sensor=label.sensor, start=start, end=end, grade=label.grade, note=label.note)
                )
    return kept


def bulk_labels(episodes: list[Episode], *, confirm: bool) -> list[Label]:
    """For episodes of one station that nobody looks at singly: what experts have labelled stays."""
    labels = []
    for episode in (part for listed in episodes for part in open_parts(listed)):
        for period in _unlabelled(episode):
            if confirm:
                runs = _without_lulls(episode, period)
                labels += [label for run in runs for label in _confirmed_unseen(episode, run)]
            else:
                labels += clearing(episode, period)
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
