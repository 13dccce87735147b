"""The queue of episodes."""

from copy import copy
from datetime import timedelta
from itertools import groupby
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from cleaning.labels import editing, reviews, verdicts
from cleaning.models import Episode, Label, Review
from cleaning.pipeline.label_kinds import DISAGREE
from portal.access import ExpertRequest, own_station
from portal.workbench import history
from portal.workbench.forms import EpisodeForm, LabelForm, ReviewForm
from portal.workbench.questions import questions_for
from portal.workbench.queue_filter import QueueFilter
from portal.workbench.replies import ask_again, back
from portal.workbench.telling import Verdicts, labelled
from stations.clock import from_seconds
from stations.models import Station

CONFIRMING = ("confirm", "blame", "blame-partner")
BLAMED = timedelta(days=14)
COMING_UP = 12
SMALL_LIMITS = (2, 10, 50)  # degree-hours


@login_required
def queue(request: ExpertRequest) -> HttpResponse:
    choice = QueueFilter(request, request.GET)
    episodes = choice.episodes()
    waiting = episodes.exclude(pk__in=history.skipped(request))
    if not waiting.exists():  # the skipped ones come round again
        history.unskip(request, list(episodes.values_list("pk", flat=True)))
        waiting = episodes
    questions = questions_for(choice)
    wanted = choice.cleaned_data.get("episode") or 0
    asked = next((one.episode for one in questions if one.key == wanted), None)
    episode = asked or episodes.filter(pk=wanted).first() or waiting.first()
    context: dict[str, Any] = {
        "choice": choice,
        "count": episodes.count(),
        "episode": episode,
        "questions": questions,
        "coming": waiting.exclude(pk=episode.pk or 0)[:COMING_UP] if episode else [],
        "small": {limit: episodes.filter(consequence__lt=limit).count() for limit in SMALL_LIMITS},
    }
    if episode:
        station = episode.sensor.station
        shown = {name: getattr(episode, name) for name in ("sensor", "partner", "start", "end", "kind")}
        parts = episode.parts.count() if episode.pk else None
        seen = {"seen_start": episode.start, "seen_end": episode.end, "seen_parts": parts}
        form = EpisodeForm(station, initial=shown | seen, auto_id="episode_%s")
        context |= {"station": station, "form": form, "label_form": LabelForm(station)}
    else:
        context["finished"] = [finished(station, choice) for station in choice.chosen_stations()]
    return render(request, "workbench/review.html", context)


class Finished(NamedTuple):
    station: Station
    others: int  # episodes in the period that the filter hides
    form: ReviewForm | None


def finished(station: Station, choice: QueueFilter) -> Finished:
    """With the period's review filled in, unless it is reviewed already."""
    period = choice.period_at(station)
    others = verdicts.undecided(Station.objects.filter(pk=station.pk)).filter(
        start__lte=period.end, end__gte=period.start
    )
    recorded = reviews.within_record(station, period)
    is_due = recorded and reviews.coverage(station, *recorded).provisional
    initial = recorded._asdict() if recorded else {}
    form = ReviewForm(station, initial=initial, auto_id=f"{station.code}_%s") if is_due else None
    return Finished(station, others.count(), form)


def as_seen(chosen: dict[str, Any]) -> Episode | None:
    """A group's ends do not say which readings it holds, so one whose parts have changed is not found."""
    same = Episode.every.filter(sensor=chosen["sensor"], start=chosen["seen_start"])
    if chosen.get("seen_parts") is None:
        return same.order_by("is_group").last()
    found = same.filter(is_group=chosen["seen_parts"] > 0).first()
    parts = found.parts.filter(start__lte=chosen["seen_end"]).count() if found else None
    return found if parts == chosen["seen_parts"] else None


@login_required
@require_POST
def settle_one(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form, action = EpisodeForm(station, request.POST), request.POST.get("action")
    form.is_valid()
    chosen = form.cleaned_data
    if not {"sensor", "seen_start", "seen_end"} <= chosen.keys() or (action in CONFIRMING and form.errors):
        return ask_again(request, station, form, "Confirm the episode")
    is_doubt = "is_doubt" in request.POST
    stored = None if is_doubt else as_seen(chosen)
    is_group_gone = chosen.get("seen_parts") and not stored and action in (*CONFIRMING, "reject")
    if is_group_gone or (action == "blame-partner" and not (stored and stored.partner)):
        messages.warning(request, "The episode changed while you were looking, so nothing was saved.")
        return back(request, "review")
    episode = stored or Episode(sensor=chosen["sensor"], start=chosen["seen_start"], kind="unknown")
    episode.end = chosen["seen_end"]
    shown, before = copy(episode), Verdicts(station)
    if action in ("blame", "blame-partner"):
        wrong = episode.sensor if action == "blame" else episode.partner or episode.sensor
        kind = "unknown" if chosen["kind"] == DISAGREE else chosen["kind"]
        # The survey carries the choice to the rest. A label on all of it could leave nothing to learn.
        action, period = (
            "confirm",
            {"start": max(chosen["start"], chosen["end"] - BLAMED), "end": chosen["end"]},
        )
        labels = [Label(sensor=wrong, grade=Label.Grade.BAD, kind=kind, note=chosen["note"], **period)]
    elif action == "confirm":
        episode.kind, episode.partner = chosen["kind"], chosen["partner"]
        labels = verdicts.confirming(episode, chosen["start"], chosen["end"], chosen["note"], shown)
    elif action == "reject":
        labels = verdicts.rejecting(episode, chosen.get("note") or ("Looked at." if is_doubt else ""))
    else:
        history.note_skip(request, episode.pk or 0)
        return back(request, "review")
    if is_doubt:
        labels = verdicts.around_episodes(labels)
    batch = editing.add(station, labels, request.user)
    said = f"{action.title()}ed at {station}. {labelled(labels, station)}{before.sentences(shown)}"
    history.note_change(request, said, {station: batch})
    return back(request, "review")


@login_required
@require_POST
@transaction.atomic
def settle_small(request: ExpertRequest) -> HttpResponse:
    choice, action = QueueFilter(request, request.POST), request.POST.get("action")
    if not choice.is_valid() or choice.cleaned_data["below"] is None or action not in ("confirm", "reject"):
        messages.error(request, "Choose a size, and whether to confirm or reject.")
        return back(request, "review")
    episodes = list(choice.episodes().order_by("sensor__station_id", "start"))
    gross = [one for one in episodes if action == "reject" and verdicts.is_gross(one)]
    episodes = [one for one in episodes if one not in gross]
    batches, said = {}, f"{action.title()}ed {len(episodes):,} small episode{pluralize(episodes)}."
    if gross:
        said += (
            f" Left {len(gross):,} with an error of {verdicts.VERY_BAD_FROM:g} °C or more to be looked at."
        )
    for station, group in groupby(episodes, key=lambda episode: episode.sensor.station):
        before, labels = Verdicts(station), verdicts.bulk_labels(list(group), confirm=action == "confirm")
        batches[station] = editing.add(station, labels, request.user)
        said += before.sentences(*episodes)
    history.note_change(request, said, batches)
    return back(request, "review")


@login_required
@require_POST
def undo(request: ExpertRequest) -> HttpResponse:
    step = history.pop(request)
    history.unskip(request, [step.get("skipped", 0)])
    try:
        with transaction.atomic():
            for code, batch in step.get("batches", {}).items():
                station = own_station(request, code)
                for one in [*reversed(step.get("later", [])), batch]:
                    editing.undo(station, UUID(one), request.user)
                for review in station.reviews.filter(pk=step["review"]):
                    reviews.reopen(review)
            for review in Review.objects.filter(pk=step.get("reopened", 0), removed=True):
                own_station(request, review.station.code)
                reviews.restore(review, from_seconds(step["at"]))
    except (editing.ChangedMeanwhileError, reviews.ReadingsArrivedError) as conflict:
        messages.error(request, f"Not undone. {conflict}")
    else:
        messages.success(request, f"Undone: “{step['said']}”" if step else "There is nothing to undo.")
    return back(request, "review")
