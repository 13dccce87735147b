"""The episodes and doubtful spans on which an expert's word would put the most readings right."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import F, Value
from django.db.models.functions import Coalesce, Greatest

from cleaning.dbn.doubts import Doubt
from cleaning.dbn.questions import LEAST_DOUBT, QUESTIONS, SELF_EVIDENT, worth
from cleaning.labels.left_over import covered
from cleaning.models import Cleaner, Episode
from cleaning.results.judgements import judgements_of
from portal.templatetags.lookout import day_at
from portal.workbench.queue_filter import QueueFilter
from stations.clock import HOUR, from_seconds
from stations.models import Sensor

MOST_SENSORS = 10**6


class Question(NamedTuple):
    worth: float
    key: int  # an episode's id, or a negative number that stands for a doubtful span
    episode: Episode  # unsaved, for a doubtful span


def questions_for(choice: QueueFilter) -> list[Question]:
    doubt = Greatest(1 - F("confidence"), Value(LEAST_DOUBT))
    debatable = choice.episodes().exclude(kind__in=[reason.name.lower() for reason in SELF_EVIDENT])
    step = Greatest(Coalesce("sensor__step", "sensor__station__step"), "sensor__station__step")
    episodes = debatable.order_by(-doubt * F("readings") * step)[:QUESTIONS]
    found = [Question(worth(_hours(one), 1 - one.confidence), one.pk, one) for one in episodes]
    return heapq.nlargest(QUESTIONS, [*found, *_doubtful(choice)], key=lambda one: one.worth)


def _doubtful(choice: QueueFilter) -> list[Question]:
    """Those in the filter's stations and period that have not been answered since they were found."""
    stations = choice.chosen_stations()
    if not stations or choice.cleaned_data["kind"] or choice.cleaned_data["status"] == Episode.Status.FLAGGED:
        return []
    stored = Cleaner.objects.filter(station__in=stations).values_list("doubts", flat=True)
    sensors = Sensor.objects.filter(station__in=stations).select_related("station").in_bulk()
    doubts = (Doubt(**one) for own in stored for one in own if one["sensor"] in sensors)
    questions = sorted((_asking(one, sensors[one.sensor]) for one in doubts), key=lambda one: -one.worth)

    def unanswered() -> Iterator[Question]:
        for question in questions:
            span = question.episode
            start, end = choice.period_at(span.sensor.station)
            if span.start <= end and span.end >= start and not _is_answered(span):
                yield question

    return [question for question, _ in zip(unanswered(), range(QUESTIONS), strict=False)]


def _is_answered(span: Episode) -> bool:
    judged = covered(span.sensor, judgements_of(span.sensor.station_id, span.start, span.end))
    seconds = sum(
        max((min(end, span.end) - max(start, span.start)).total_seconds(), 0) for start, end in judged
    )
    return 2 * seconds > (span.end - span.start).total_seconds()


def _asking(doubt: Doubt, sensor: Sensor) -> Question:
    start, end, station = from_seconds(doubt.start), from_seconds(doubt.end), sensor.station
    if doubt.is_swing:
        how = f"swung {doubt.size:.1f} °C more than usual each day against its references"
    else:
        way = "warmer" if doubt.size > 0 else "colder"
        how = f"read {abs(doubt.size):.1f} °C {way} than its references predict"
    span = Episode(
        sensor=sensor,
        start=start,
        end=end,
        kind="unknown" if doubt.is_swing else "offset",
        confidence=doubt.probability,
        readings=doubt.readings,
        is_question=True,
        explanation=f"{sensor} {how}, from {day_at(start, station)} to {day_at(end, station)}. "
        "The model let it pass, so it is published as good.",
    )
    return Question(
        worth(_hours(span), doubt.probability), -abs(doubt.start) * MOST_SENSORS - sensor.pk, span
    )


def _hours(episode: Episode) -> float:
    """Readings are counted on the station's grid, so none stands for less than the station's step."""
    return episode.readings * max(episode.sensor.step or 0, episode.sensor.station.step) / HOUR
