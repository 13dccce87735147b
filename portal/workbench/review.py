"""The queue of episodes."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from cleaning.corrections.proposals import being_mended, suspects
from cleaning.labels import reviews, verdicts
from cleaning.models import Episode
from cleaning.results.correction_sets import pending
from portal.access import ExpertRequest
from portal.corrections.accepting import offer_for
from portal.workbench import history
from portal.workbench.forms import EpisodeForm, LabelForm, ReviewForm
from portal.workbench.questions import questions_for
from portal.workbench.queue_filter import QueueFilter
from stations.models import Station

COMING_UP = 12
SMALL_LIMITS = (2, 10, 50)  # degree-hours


@login_required
def queue(request: ExpertRequest) -> HttpResponse:
    choice = QueueFilter(request, request.GET)
    episodes, questions = choice.episodes(), questions_for(choice)
    waiting = not_skipped(request, episodes)
    context: dict[str, Any] = {"choice": choice, "count": episodes.count(), "questions": questions}
    if wanted := choice.is_valid() and choice.cleaned_data["episode"]:
        asked = next((one.episode for one in questions if one.key == wanted), None)
        # Not only from the queue, which lists a swap at just one of its sensors.
        listed = Episode.objects.filter(sensor__station__in=choice.stations, pk=wanted)
        episode = asked or listed.filter(verdict=Episode.Verdict.UNDECIDED).first()
    else:
        episode = waiting.first()
    if episode:
        context |= asking_about(episode)
        context |= {"coming": waiting.exclude(pk=episode.pk or 0)[:COMING_UP], "small": small_ones(choice)}
        # The reply to the last step goes beside the buttons, so that it does not push them off the screen.
        context |= {"replies": messages.get_messages(request), "messages": []}
    elif wanted:
        linked = Episode.every.filter(pk=wanted, sensor__station__in=choice.stations).first()
        context |= {"is_stale": True, "linked": linked}
    else:
        context["finished"] = [finished(station, choice) for station in choice.chosen_stations()]
    return render(request, "workbench/review.html", context | {"episode": episode})


def not_skipped(request: ExpertRequest, episodes: QuerySet[Episode]) -> QuerySet[Episode]:
    """When only skipped ones are left, they come round again."""
    waiting = episodes.exclude(pk__in=history.skipped(request))
    if waiting.exists():
        return waiting
    history.unskip(request, list(episodes.values_list("pk", flat=True)))
    return episodes


def asking_about(episode: Episode) -> dict[str, Any]:
    station = episode.sensor.station
    shown = {name: getattr(episode, name) for name in ("sensor", "partner", "start", "end", "kind")}
    shown |= {"seen_start": episode.start, "seen_end": episode.end, "seen_at": timezone.now()}
    shown |= {"seen_parts": episode.parts.count()} if episode.pk else {}
    form = EpisodeForm(station, initial=shown, auto_id="episode_%s")
    mending = {"offer": offer_for(episode), "suspects": suspects(episode)}
    return {"station": station, "form": form, "label_form": LabelForm(station), **mending}


class Small(NamedTuple):
    limit: int
    number: int


def small_ones(choice: QueueFilter) -> list[Small]:
    return [Small(limit, choice.episodes(below=limit).count()) for limit in SMALL_LIMITS]


class Finished(NamedTuple):
    station: Station
    others: int  # episodes in the period that the filter hides
    form: ReviewForm | None


def finished(station: Station, choice: QueueFilter) -> Finished:
    """With the period's review filled in, unless it is reviewed already."""
    period = choice.period_at(station)
    alone = choice.stations.filter(pk=station.pk)
    others = verdicts.undecided(alone).filter(
        ~being_mended(alone), start__lte=period.end, end__gte=period.start
    )
    recorded = reviews.within_record(station, period)
    is_due = recorded and not pending(station.pk) and reviews.coverage(station, *recorded).provisional
    initial = recorded._asdict() if recorded else {}
    form = ReviewForm(station, initial=initial, auto_id=f"{station.code}_%s") if is_due else None
    return Finished(station, others.count(), form)
