from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from cleaning.results.reading import published
from portal.access import visible_station
from portal.charts.calendar import LARGEST_ERROR, Calendar


def calendar(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    span = published(list(station.sensors.all()))
    context: dict[str, Any] = {"station": station, "tab": "calendar"}
    if not span.is_empty:
        days = Calendar(station, span)
        year = next((year for year in days.years if str(year) == request.GET.get("year")), None)
        maps = days.by_hour(year) if year else days.by_day()
        context["chart"] = {"years": days.years, "year": year, "maps": maps, "largest": LARGEST_ERROR}
    return render(request, "stations/calendar.html", context)
