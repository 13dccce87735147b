"""Who may do what. Anyone reads public stations; experts work on their own; administrators on all."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from cleaning.models import Job
from stations.models import Station


class ExpertRequest(HttpRequest):
    """A request that has passed `login_required`."""

    user: User


def stations_of(user: User | AnonymousUser) -> QuerySet[Station]:
    if not user.is_authenticated:
        return Station.objects.none()
    return Station.objects.all() if user.is_superuser else Station.objects.filter(experts=user)


def is_expert_for(user: User | AnonymousUser, station: Station) -> bool:
    return stations_of(user).filter(pk=station.pk).exists()


def visible_stations(user: User | AnonymousUser) -> QuerySet[Station]:
    return Station.objects.filter(Q(public=True) | Q(pk__in=stations_of(user)))


def hidden_stations(user: User | AnonymousUser) -> QuerySet[Station]:
    return Station.objects.filter(public=False).exclude(pk__in=stations_of(user))


def visible_jobs(user: User | AnonymousUser) -> QuerySet[Job]:
    """Leaves out a release's job, which is under its first station, if it takes in a hidden one.

    The caller checks the job's own station.
    """
    hidden = set(hidden_stations(user).values_list("pk", flat=True))
    releases = Job.objects.filter(kind=Job.Kind.RELEASE).values_list("pk", "arguments__draft__stations")
    return Job.objects.exclude(
        pk__in=[pk for pk, stations in releases if hidden.intersection(stations or ())]
    )


def visible_station(request: HttpRequest, code: str) -> Station:
    """To others, a private station is answered like one that does not exist."""
    user = getattr(request, "user", AnonymousUser())  # a script may call a view with no middleware
    return get_object_or_404(visible_stations(user), code=code)


def own_station(request: ExpertRequest, code: str) -> Station:
    station = visible_station(request, code)
    if not is_expert_for(request.user, station):
        raise PermissionDenied(f"You are not assigned to {station.name}.")
    return station


def administrators_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: ExpertRequest, **arguments: Any) -> HttpResponse:
        if "code" in arguments:
            visible_station(request, arguments["code"])
        if not request.user.is_superuser:
            raise PermissionDenied("Only an administrator can do this.")
        return view(request, **arguments)

    return login_required(guarded)


def client_address(request: HttpRequest) -> str:
    """Behind the proxy, only the last forwarded address is the proxy's own word."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.HTTPS else ""
    return forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", "")
