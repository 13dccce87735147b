"""Importing a file of labels, with a preview of what it will change."""

from collections import Counter
from functools import partial

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from cleaning.labels import reviews
from cleaning.labels.exchange import Imported, Provenance, store_rows
from cleaning.models import Episode, Label
from portal.access import ExpertRequest, own_station
from portal.workbench import history
from portal.workbench.carrying import carry, previewed_file
from portal.workbench.fingerprint import fingerprint
from portal.workbench.forms import LabelFileForm
from portal.workbench.replies import ask_again
from portal.workbench.telling import Verdicts
from stations.formats import ReadOptions, UnreadableError
from stations.formats.labels import read_labels
from stations.models import Station

MOST_SHOWN = 20


@login_required
@require_POST
def import_file(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = LabelFileForm(station, request.POST, request.FILES or previewed_file(request), prefix="file")
    if form.is_valid():
        try:
            with transaction.atomic():
                return import_or_preview(request, station, form)
        except UnreadableError as refusal:
            form.add_error("file", str(refusal))
    return ask_again(request, station, form, "Import labels")


def import_or_preview(request: ExpertRequest, station: Station, form: LabelFileForm) -> HttpResponse:
    """A preview is the import itself, rolled back. It is shown again if its outcome has changed."""
    chosen, before = form.cleaned_data, Verdicts(station)
    name, data = chosen["file"].name, chosen["file"].read()
    options = ReadOptions(utc_offset=chosen["utc_offset"], date_order=chosen["date_order"])
    rows = read_labels(data, options, name, warn=partial(messages.warning, request))
    about = Provenance(chosen["credit"], form.period if chosen["start"] else None)
    imported = store_rows(station, rows, about, request.user)
    if has_changed := request.POST.get("seen", "") not in ("", outcome_of(imported)):
        messages.warning(request, "The episodes changed while you were looking, so nothing was saved.")
    if has_changed or "preview" in request.POST:
        page = preview(request, station, form, imported, before.changed(), carry(name, data))
        transaction.set_rollback(True)
        return page
    said = imported.summary + before.sentences()
    history.note_change(request, said, {station: imported.batch}, imported.review, imported.later)
    return redirect("labels", station.code)


def outcome_of(imported: Imported) -> str:
    return f"{imported.cleared.readings}:{fingerprint(imported.cleared.episodes)}"


def preview(
    request: ExpertRequest,
    station: Station,
    form: LabelFileForm,
    imported: Imported,
    changed: list[Episode],
    carried: str,
) -> HttpResponse:
    record = reviews.within_record(station, reviews.ALL_TIME)
    context = {
        "station": station,
        "tab": "labels",
        "form": form,
        "carried": carried,
        "seen": outcome_of(imported),
        "imported": imported,
        "first": imported.labels[:MOST_SHOWN],
        "counts": sorted(Counter(map(group_of, imported.labels)).items()),
        "outside": sum(
            not record or one.end < record.start or one.start > record.end for one in imported.labels
        ),
        "confirmed": sum(one.verdict == Episode.Verdict.CONFIRMED for one in changed),
        "episodes": imported.cleared.episodes,
        "count": len(imported.cleared.episodes),
        "readings": imported.cleared.readings,
    }
    return render(request, "workbench/label_file.html", context)


def group_of(label: Label) -> tuple[str, str, str]:
    return label.sensor.code, label.get_grade_display(), label.kind
