from datetime import date, timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page

from cleaning.results.days import days_of
from portal.charts.network_calendar import EPOCH, NetworkCalendar
from portal.pages.overview import matching_stations


@gzip_page
def calendar(request: HttpRequest) -> HttpResponse:
    stations = list(matching_stations(request))
    recorded = {sensor: days for sensor, days in days_of(stations).items() if len(days.records)}
    context: dict[str, Any] = {"tab": "calendar", "query": request.GET.get("q", "").strip()}
    if recorded:
        first = EPOCH + timedelta(days=min(days.first for days in recorded.values()))
        last = EPOCH + timedelta(days=max(days.first + len(days.records) - 1 for days in recorded.values()))
        years = range(last.year, first.year - 1, -1)
        year = next((year for year in years if str(year) == request.GET.get("year")), None)
        shown = (
            NetworkCalendar(date(year, 1, 1), date(year, 12, 31)) if year else NetworkCalendar(first, last)
        )
        rows = [shown.row(sensor, days) for sensor, days in recorded.items()]
        read = [row for row in rows if row.share is not None]
        is_worst_first = request.GET.get("order") == "bad"
        context |= {
            "calendar": shown,
            "rows": sorted(read, key=lambda row: -(row.share or 0)) if is_worst_first else read,
            "left_out": len(rows) - len(read),
            "years": years,
            "year": year,
            "is_worst_first": is_worst_first,
            "is_simulated": any(row.sensor.station.simulated for row in read),
        }
    return render(request, "network/calendar.html", context)
