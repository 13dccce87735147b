import math
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page

from portal.access import visible_stations
from portal.charts.comparison import Comparison
from stations.models import Station

MOST_COMPARED = 8
SUGGESTED = 4


class CompareForm(forms.Form):
    near = forms.CharField(required=False)
    start = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    end = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))

    def __init__(self, request: HttpRequest, stations: list[Station]) -> None:
        super().__init__(request.GET)
        self.stations = {station.code: station for station in stations}
        self.fields["station"] = forms.MultipleChoiceField(
            choices=[(code, code) for code in self.stations],
            required=False,
            error_messages={"invalid_choice": "No station with readings has the code “%(value)s”."},
        )

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", "The end is before the start.")
        if len(self.cleaned_data.get("station", ())) > MOST_COMPARED:
            self.add_error(None, f"Choose at most {MOST_COMPARED} stations.")

    def chosen(self) -> list[Station]:
        """The first is the one that the others are compared with."""
        codes = sorted(
            dict.fromkeys(self.cleaned_data.get("station", ())), key=self.data.get("against", "").__ne__
        )
        if codes or not self.stations:
            return [self.stations[code] for code in codes]
        lead = self.stations.get(self.cleaned_data.get("near", "")) or next(iter(self.stations.values()))
        return sorted(self.stations.values(), key=lambda one: (one != lead, remoteness(lead, one)))[
            :SUGGESTED
        ]

    def period(self, chosen: list[Station]) -> tuple[date, date]:
        """Within their records."""
        ends = [
            moment.astimezone(one.zone).date()
            for one in chosen
            for moment in (one.cleaner.first, one.cleaner.last)
            if moment
        ]
        start, end = self.cleaned_data["start"] or date.min, self.cleaned_data["end"] or date.max
        return max(start, min(ends)), min(end, max(ends))


def remoteness(one: Station, other: Station) -> float:
    """In degrees of latitude: good enough to rank neighbours."""
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return math.inf
    east = (one.longitude - other.longitude + 180) % 360 - 180
    return math.hypot(one.latitude - other.latitude, east * math.cos(math.radians(one.latitude)))


@gzip_page
def compare(request: HttpRequest) -> HttpResponse:
    stations = list(
        visible_stations(request.user).filter(cleaner__last__isnull=False).select_related("cleaner")
    )
    form = CompareForm(request, stations)
    is_valid, chosen = form.is_valid(), form.chosen()
    context: dict[str, Any] = {
        "tab": "compare",
        "form": form,
        "stations": sorted(stations, key=lambda one: one not in chosen),
        "chosen": chosen,
        "most": MOST_COMPARED,
        "is_simulated": any(one.simulated for one in chosen),
    }
    if is_valid and chosen:
        start, end = form.period(chosen)
        if start <= end:
            comparison = Comparison(chosen, start, end)
            context |= {"comparison": comparison, "chart": comparison.chart(), "start": start, "end": end}
    return render(request, "network/compare.html", context)
