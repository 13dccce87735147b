"""A station's log, for anyone who may see the station."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from cleaning.field_log.effects import effect_between
from portal.access import visible_station
from portal.field_log.forms import EventForm
from stations.deployments import absences_at
from stations.models import Event

EVENTS_A_PAGE = 50
TAB = "field log"


def listing(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    show_removed = "removed" in request.GET
    events = station.events.filter(removed=show_removed).select_related("sensor").reverse()
    context = {
        "station": station,
        "tab": TAB,
        "page": Paginator(events, EVENTS_A_PAGE).get_page(request.GET.get("page")),
        "show_removed": show_removed,
        "away": effect_between([], absences_at(station)).refused,
        "form": EventForm(instance=Event(station=station)),
    }
    return render(request, "field_log/list.html", context)
