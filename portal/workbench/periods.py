"""Marking a period as reviewed, and reopening it."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from cleaning.labels import editing, reviews, verdicts
from cleaning.labels.left_over import left_over
from cleaning.models import Cleaner, Episode, Label, Review
from portal.access import ExpertRequest, own_station
from portal.templatetags.lookout import at
from portal.workbench import answers, history
from portal.workbench.fingerprint import fingerprint
from portal.workbench.forms import ReviewForm
from portal.workbench.replies import ask_again, back
from portal.workbench.telling import Verdicts, labelled
from stations.models import Station


@login_required
@require_POST
@transaction.atomic
def mark_reviewed(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = ReviewForm(station, request.POST)
    if not form.is_valid():
        return ask_again(request, station, form, "Mark a period as reviewed")
    (start, end), chosen = form.period, form.cleaned_data
    Cleaner.locked(station)
    if chosen["undecided"]:
        whole = [Label(sensor=sensor, start=start, end=end) for sensor in station.sensors.all()]
        try:
            answers.refuse_if_corrected(station, whole, chosen["seen_at"])
        except answers.EpisodeChangedError as change:
            messages.warning(request, str(change))
            return back(request, "labels", code)
    undecided = verdicts.undecided(Station.objects.filter(pk=station.pk))
    episodes = list(undecided.filter(start__lte=end, end__gte=start))
    # A cleaning may have found more since the list was shown.
    if episodes and (not chosen["undecided"] or chosen["seen"] != fingerprint(episodes)):
        return ask_about(request, station, form, episodes)
    labels = verdicts.bulk_labels(episodes, confirm=True) if chosen["undecided"] == "confirm" else []
    for label in labels:
        label.start, label.end = max(label.start, start), min(label.end, end)
    before, review = Verdicts(station), Review(station=station, start=start, end=end)
    left = left_over(station, form.period)
    batch = editing.add(station, [one for one in labels if one.start <= one.end] + left, request.user)
    later = reviews.mark_reviewed(review, request.user)
    said = f"Marked the period as reviewed, from {at(review.start, station)} to {at(review.end, station)}."
    if left:
        said += f" Bad readings that no verdict covered stay bad, and provisional. {labelled(left, station)}"
    history.note_change(request, said + before.sentences(), {station: batch}, review, later)
    return back(request, "labels", code)


def ask_about(
    request: ExpertRequest, station: Station, form: ReviewForm, episodes: list[Episode]
) -> HttpResponse:
    context = {
        "station": station,
        "tab": "labels",
        "form": form,
        "period": form.period,
        "count": len(episodes),
        "readings": sum(one.readings for one in episodes),
        "episodes": episodes,
        "seen": fingerprint(episodes),
        "seen_at": timezone.now().isoformat(),
        "has_changed": bool(form.cleaned_data["seen"]),
    }
    return render(request, "workbench/undecided.html", context)


@login_required
@require_POST
def reopen(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    review = get_object_or_404(Review, pk=pk, station=own_station(request, code))
    if not review.removed:
        before, later = Verdicts(review.station), reviews.reopen(review)
        said = "The period is provisional again, unless another review covers it. Its labels stay."
        if later:
            said += " Readings that arrived after that other review are provisional too."
        history.note_reopening(request, said + before.sentences(), review, later)
    return redirect("labels", code)
