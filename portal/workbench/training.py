from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from cleaning import queue
from cleaning.models import Cleaner, Job
from cleaning.training.policy import put_to_use
from portal.access import ExpertRequest, own_station


@login_required
@require_POST
def retrain(request: ExpertRequest, code: str) -> HttpResponse:
    queue.enqueue(Job.Kind.RETRAIN, own_station(request, code))
    return redirect("model", code)


@login_required
@require_POST
def use_version(request: ExpertRequest, code: str, version: int) -> HttpResponse:
    station = own_station(request, code)
    model = get_object_or_404(station.trained_models, version=version, step=station.step)
    if Cleaner.of(station).is_tainted(model):
        messages.error(request, f"{model} learned from an upload that has been withdrawn. Retrain instead.")
    else:
        put_to_use(station, model, pinned=True)
        messages.success(request, f"{model} is now in use, and the whole record is being cleaned with it.")
    return redirect("model", code)
