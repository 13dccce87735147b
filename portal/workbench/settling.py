"""Giving verdicts in the queue: on one episode, or on the small ones together."""

from itertools import groupby

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from cleaning.labels import editing, verdicts
from cleaning.models import Cleaner, Episode
from portal.access import ExpertRequest, own_station
from portal.workbench import answers, history
from portal.workbench.fingerprint import fingerprint
from portal.workbench.forms import EpisodeForm
from portal.workbench.queue_filter import QueueFilter
from portal.workbench.replies import ask_again, back
from portal.workbench.telling import Verdicts, labelled
from stations.models import Station


@login_required
@require_POST
def settle_one(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form, answer = EpisodeForm(station, request.POST), answers.ANSWERS.get(request.POST.get("action", ""))
    if not form.names_episode() or (answer and answer.uses_fields and form.errors):
        return ask_again(request, station, form, "Confirm the episode")
    if answer is None:
        skipped = answers.stored_episode(form.cleaned_data)
        history.note_skip(request, skipped.pk if skipped else 0)
        return back(request, "review")
    try:
        give_answer(request, station, answer, form.cleaned_data)
    except answers.EpisodeChangedError as change:
        messages.warning(request, str(change))
    return back(request, "review")


@transaction.atomic
def give_answer(
    request: ExpertRequest, station: Station, answer: answers.Answer, chosen: answers.Chosen
) -> None:
    Cleaner.locked(station)
    shown, before = answers.shown_episode(chosen), Verdicts(station)
    labels = answers.labels_for(answer, shown, chosen)
    answers.refuse_if_corrected(station, [shown, *labels], chosen.get("seen_at"))
    batch = editing.add(station, labels, request.user)
    said = f"{answer.said} at {station}. {labelled(labels, station)}{before.sentences(shown)}"
    history.note_change(request, said, {station: batch})


@login_required
def settle_small(request: ExpertRequest) -> HttpResponse:
    """Lists them, and acts only on an answer that carries the fingerprint of that list."""
    choice, action = QueueFilter(request, request.POST or request.GET), request.POST.get("action")
    if not choice.is_valid() or choice.cleaned_data["below"] is None:
        messages.error(request, "Choose a size.")
        return back(request, "review")
    if action in ("confirm", "reject"):
        with transaction.atomic():
            for station in sorted(choice.chosen_stations(), key=lambda one: one.pk):
                Cleaner.locked(station)  # so that no cleaning comes between the check and the labels
            episodes = list(choice.episodes().order_by("sensor__station_id", "start"))
            if request.POST.get("seen") == fingerprint(episodes):
                settle_together(request, episodes, action)
                return back(request, "review")
    return list_small(request, choice)


def list_small(request: ExpertRequest, choice: QueueFilter) -> HttpResponse:
    episodes = list(choice.episodes())
    filters = ("station", "kind", "status", "year", "start", "end")
    kept = {name: value for name in filters if (value := choice[name].data)}
    context = {
        "choice": choice,
        "episodes": episodes,
        "seen": fingerprint(episodes),
        "has_changed": "seen" in request.POST,
        "gross": sum(map(verdicts.is_gross, episodes)),
        "gross_from": verdicts.VERY_BAD_FROM,
        "next": reverse("review", query=kept),
    }
    return render(request, "workbench/small.html", context)


def settle_together(request: ExpertRequest, episodes: list[Episode], action: str) -> None:
    gross = {one for one in episodes if action == "reject" and verdicts.is_gross(one)}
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
