"""A station's log, for anyone who may see the station."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.access import visible_station


def listing(request: HttpRequest, code: str) -> HttpResponse:
    return render(request, "stations/base.html", {"station": visible_station(request, code)})
