"""Adding, changing and importing labels, and marking periods as reviewed."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from cleaning.labels import editing, reviews, verdicts
from cleaning.labels.exchange import Provenance, import_rows
from cleaning.models import Label, Review
from cleaning.pipeline.label_kinds import KINDS
from portal.access import ExpertRequest, own_station
from portal.workbench import history
from portal.workbench.forms import LabelEditForm, LabelFileForm, LabelForm, ReviewForm
from portal.workbench.replies import ask_again, back
from stations.formats import ReadOptions, UnreadableError
from stations.formats.labels import read_labels
from stations.models import Station


@login_required
@require_POST
def add(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = LabelForm(station, request.POST)
    if not form.is_valid():
        return ask_again(request, station, form, "Add a label")
    labels = form.labels()
    batch = editing.add(station, labels, request.user)
    history.note_change(request, f"Label{pluralize(labels)} saved.", {station: batch})
    return back(request, "station", code)


@login_required
def edit(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    label = get_object_or_404(Label, pk=pk, sensor__station=station)
    initial = {name: getattr(label, name) for name in LabelEditForm.base_fields}
    form, status = LabelEditForm(station, request.POST or None, initial=initial), 200
    # A label can be removed whatever is wrong with it.
    if form.is_valid() or ("remove" in request.POST and "version" in form.cleaned_data):
        fields = {"removed": True} if "remove" in request.POST else form.cleaned_data | {"removed": False}
        fields.pop("version", None)
        try:
            batch = editing.change(label, form.cleaned_data["version"], request.user, **fields)
        except editing.ChangedMeanwhileError as conflict:
            # What was typed stays in the form, over the other change in the history below it.
            typed = request.POST.copy()
            label.refresh_from_db()
            typed["version"] = str(label.version)
            form, status = LabelEditForm(station, typed), 409
            form.add_error(None, f"{conflict} See the history below, and save again if yours should stand.")
        else:
            said = "Label removed." if fields["removed"] else "Label changed."
            history.note_change(request, said, {station: batch})
            return redirect("labels", code)
    codes = dict(station.sensors.values_list("pk", "code"))
    changes = [
        (
            change,
            editing.fields_of(change.state),
            [codes.get(change.state[key]) for key in ("sensor_id", "partner_id")],
        )
        for change in label.changes.reverse()
    ]
    context = {
        "station": station,
        "tab": "labels",
        "label": label,
        "form": form,
        "changes": changes,
        "kinds": KINDS,
    }
    return render(request, "workbench/label.html", context, status=status)


@login_required
@require_POST
def import_file(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = LabelFileForm(station, request.POST, request.FILES, prefix="file")
    if form.is_valid():
        chosen = form.cleaned_data
        options = ReadOptions(utc_offset=chosen["utc_offset"], date_order=chosen["date_order"])
        period = form.period if chosen["start"] else None
        try:
            rows = read_labels(chosen["file"].read(), options, chosen["file"].name)
            messages.success(
                request, import_rows(station, rows, Provenance(chosen["credit"], period), request.user)
            )
            return redirect("labels", code)
        except UnreadableError as refusal:
            form.add_error("file", str(refusal))
    return ask_again(request, station, form, "Import labels")


@login_required
@require_POST
@transaction.atomic
def mark_reviewed(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = ReviewForm(station, request.POST)
    if not form.is_valid():
        return ask_again(request, station, form, "Mark a period as reviewed")
    start, end = form.period
    labels = []
    if form.cleaned_data["undecided"] == "confirm":
        episodes = verdicts.undecided(Station.objects.filter(pk=station.pk)).filter(
            start__lte=end, end__gte=start
        )
        labels = verdicts.bulk_labels(list(episodes), confirm=True)
        for label in labels:
            label.start, label.end = max(label.start, start), min(label.end, end)
    labels = [label for label in labels if label.start <= label.end]
    batch = editing.add(station, labels, request.user)
    review = Review(station=station, start=start, end=end)
    reviews.mark_reviewed(review, request.user)
    confirmed = f", with {len(labels):,} episode{pluralize(labels)} confirmed in bulk" if labels else ""
    history.note_change(request, f"Marked the period as reviewed{confirmed}.", {station: batch}, review)
    return back(request, "labels", code)


@login_required
@require_POST
def reopen(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    reviews.reopen(get_object_or_404(Review, pk=pk, station=own_station(request, code)))
    messages.success(request, "The period is provisional again. Its labels stay.")
    return redirect("labels", code)
