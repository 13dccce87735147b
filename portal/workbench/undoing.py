"""Undoing an expert's last step."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.views.decorators.http import require_POST

from cleaning.labels import editing, reviews
from portal.access import ExpertRequest, own_station
from portal.corrections.steps import undo_correction
from portal.workbench import history
from portal.workbench.replies import back
from portal.workbench.telling import Lessons, outlook
from stations.clock import from_seconds
from stations.models import Station


@login_required
@require_POST
def undo(request: ExpertRequest) -> HttpResponse:
    step = history.pop(request)
    if "correction" in step:
        undo_correction(request, step)
        return back(request, "review")
    history.unskip(request, [step.get("skipped", 0)])
    stations = [own_station(request, code) for code in step.get("batches", {})]
    before = [Lessons(station) for station in stations]
    try:
        with transaction.atomic():
            for station in stations:
                undo_at(request, station, step)
    except (editing.ChangedMeanwhileError, reviews.ReadingsArrivedError) as conflict:
        messages.error(request, f"Not undone. {conflict}")
    else:
        follows = "".join(one.sentences() for one in before) + outlook(stations)
        messages.success(
            request, f"Undone: “{step['said']}”{follows}" if step else "There is nothing to undo."
        )
    return back(request, "review")


def undo_at(request: ExpertRequest, station: Station, step: dict) -> None:
    for batch in filter(None, [*reversed(step.get("later", [])), step["batches"][station.code]]):
        editing.undo(station, UUID(batch), request.user)
    for review in station.reviews.filter(pk=step.get("review") or 0):
        reviews.reopen(review)
    for review in station.reviews.filter(pk=step.get("reopened", 0), removed=True):
        reviews.restore(review, from_seconds(step["at"]))
