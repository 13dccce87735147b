from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from cleaning import queue
from cleaning.labels.editing import name_of
from cleaning.models import Job
from portal.access import ExpertRequest, own_station, visible_station, visible_stations
from stations.models import Station


@login_required
@require_POST
@transaction.atomic
def exclude(request: ExpertRequest, code: str, other: str) -> HttpResponse:
    station = own_station(request, code)
    lender = get_object_or_404(visible_stations(request.user).exclude(pk=station.pk), code=other)
    station.exclusions.get_or_create(lender=lender, defaults={"author_name": name_of(request.user)})
    return _compare_again(
        request, station, f"{lender} is excluded, and {station} will be cleaned without it."
    )


@login_required
@require_POST
@transaction.atomic
def allow(request: ExpertRequest, code: str, other: str) -> HttpResponse:
    station, lender = own_station(request, code), visible_station(request, other)
    station.exclusions.filter(lender=lender).delete()
    return _compare_again(request, station, f"{lender} may be chosen as a reference again.")


def _compare_again(request: ExpertRequest, station: Station, message: str) -> HttpResponse:
    queue.enqueue(Job.Kind.COMPARE, station)
    messages.success(request, message)
    return redirect("model", station.code)
