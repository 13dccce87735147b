"""The queue of episodes."""

from datetime import timedelta
from itertools import groupby
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_POST

from cleaning.labels import editing, reviews, verdicts
from cleaning.models import Episode, Label
from cleaning.pipeline.label_kinds import DISAGREE, KINDS
from portal.access import ExpertRequest, own_station, stations_of
from portal.workbench import history
from portal.workbench.forms import EpisodeForm, LabelForm
from portal.workbench.replies import ask_again, back
from stations.models import Station

CONFIRMING = ("confirm", "blame", "blame-partner")
BLAMED = timedelta(days=14)
COMING_UP = 12
SMALL_LIMITS = (2, 10, 50)  # degree-hours


class QueueFilter(forms.Form):
    station = forms.ModelChoiceField(
        Station.objects.none(), to_field_name="code", required=False, empty_label="All of yours"
    )
    kind = forms.ChoiceField(choices=[("", "Any"), *KINDS.items()], required=False)
    year = forms.IntegerField(required=False, min_value=1900, max_value=2200)
    below = forms.FloatField(required=False, min_value=0, widget=forms.HiddenInput)
    episode = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, request: ExpertRequest, data: QueryDict) -> None:
        super().__init__(data, label_suffix="")
        self.stations = self.fields["station"].queryset = stations_of(request.user)  # type: ignore[attr-defined]

    def episodes(self) -> QuerySet[Episode]:
        if not self.is_valid():
            return Episode.objects.none()
        lookups = {
            "station": "sensor__station",
            "kind": "kind",
            "year": "start__year",
            "below": "consequence__lt",
        }
        chosen = {lookup: self.cleaned_data[name] for name, lookup in lookups.items()}
        return verdicts.undecided(self.stations).filter(
            **{k: v for k, v in chosen.items() if v not in (None, "")}
        )


@login_required
def queue(request: ExpertRequest) -> HttpResponse:
    choice = QueueFilter(request, request.GET)
    episodes = choice.episodes()
    waiting = episodes.exclude(pk__in=history.skipped(request))
    if not waiting.exists():  # the skipped ones come round again
        history.unskip(request, list(episodes.values_list("pk", flat=True)))
        waiting = episodes
    episode = episodes.filter(pk=choice.cleaned_data.get("episode") or 0).first() or waiting.first()
    context: dict[str, Any] = {
        "choice": choice,
        "count": episodes.count(),
        "episode": episode,
        "coming": waiting.exclude(pk=episode.pk)[:COMING_UP] if episode else [],
        "small": {limit: episodes.filter(consequence__lt=limit).count() for limit in SMALL_LIMITS},
    }
    if episode:
        station = episode.sensor.station
        shown = {name: getattr(episode, name) for name in ("sensor", "partner", "start", "end", "kind")}
        seen = {"seen_start": episode.start, "seen_end": episode.end}
        form = EpisodeForm(station, initial=shown | seen, auto_id="episode_%s")
        context |= {"station": station, "form": form, "label_form": LabelForm(station)}
    return render(request, "workbench/review.html", context)


@login_required
@require_POST
def settle_one(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form, action = EpisodeForm(station, request.POST), request.POST.get("action")
    form.is_valid()
    chosen = form.cleaned_data
    if not {"sensor", "seen_start", "seen_end"} <= chosen.keys() or (action in CONFIRMING and form.errors):
        return ask_again(request, station, form, "Confirm the episode")
    stored = chosen["sensor"].episodes.filter(start=chosen["seen_start"]).first()
    episode = stored or Episode(sensor=chosen["sensor"], start=chosen["seen_start"], kind="unknown")
    episode.end = chosen["seen_end"]
    if action in ("blame", "blame-partner"):
        wrong = episode.sensor if action == "blame" else episode.partner or episode.sensor
        kind = "unknown" if chosen["kind"] == DISAGREE else chosen["kind"]
        # The survey carries the choice to the rest. A label on all of it could leave nothing to learn.
        action, period = (
            "confirm",
            {"start": max(chosen["start"], chosen["end"] - BLAMED), "end": chosen["end"]},
        )
        labels = [Label(sensor=wrong, grade=Label.Grade.BAD, kind=kind, note=chosen["note"], **period)]
        episode = Episode(sensor=wrong)
    elif action == "confirm":
        episode.kind, episode.partner = chosen["kind"], chosen["partner"]
        labels = verdicts.confirming(episode, chosen["start"], chosen["end"], chosen["note"])
    elif action == "reject":
        labels = verdicts.rejecting(episode, chosen.get("note", ""))
    else:
        history.note_skip(request, episode.pk or 0)
        return back(request, "review")
    batch = editing.add(station, labels, request.user)
    history.note_change(request, f"{action.title()}ed: {episode.sensor} at {station}.", {station: batch})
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
    batches = {
        station: editing.add(
            station, verdicts.bulk_labels(list(group), confirm=action == "confirm"), request.user
        )
        for station, group in groupby(episodes, key=lambda episode: episode.sensor.station)
    }
    history.note_change(request, f"{action.title()}ed {len(episodes):,} small episodes.", batches)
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
                editing.undo(station, UUID(batch), request.user)
                for review in station.reviews.filter(pk=step["review"]):
                    reviews.reopen(review)
    except editing.ChangedMeanwhileError as conflict:
        messages.error(request, f"Not undone. {conflict}")
    else:
        messages.success(request, f"Undone: “{step['said']}”" if step else "There is nothing to undo.")
    return back(request, "review")
