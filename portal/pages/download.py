from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib.auth.models import AnonymousUser, User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import cache_control

from portal.access import visible_stations
from portal.exports.citation import site_address
from portal.exports.forms import TableForm
from portal.exports.metadata import Metadata, describe_all
from portal.exports.sheets import sheet_of
from portal.pages.download_examples import examples
from stations.models import Sensor

FORMATS = {"csv": "CSV", "parquet": "Parquet", "nc": "NetCDF (CF)", "zip": "Archive (zip with EML)"}
DEFAULTS = [("resolution", "native"), ("layout", "long")]


class DownloadForm(TableForm):
    sensor = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        label="Sensors",
        help_text="None ticked means all.",
    )
    format = forms.ChoiceField(choices=FORMATS.items(), required=False)
    field_order = ["station", "sensor"]

    def __init__(self, user: User | AnonymousUser, data: Any) -> None:
        stations = visible_stations(user)
        sensors = Sensor.objects.filter(station__in=stations.filter(code__in=data.getlist("station")))
        codes = list(dict.fromkeys(sensors.values_list("code", flat=True)))
        data = data.copy()
        # A sensor stays ticked when its station is unticked.
        data.setlist("sensor", [code for code in data.getlist("sensor") if code in codes])
        super().__init__(stations, data)
        self.fields["sensor"].choices = [(code, code) for code in codes]  # type: ignore[attr-defined]
        self.fields["station"].required = False


@dataclass(frozen=True)
class Offer:
    url: str
    name: str
    metadata: Metadata
    columns: list[str]

    @property
    def is_private(self) -> bool:
        return not all(station.public for station in self.metadata.stations)


@cache_control(private=True)
def download(request: HttpRequest) -> HttpResponse:
    query, stations = request.GET.copy(), visible_stations(request.user)
    if not query:
        query.setlist("station", list(stations.values_list("code", flat=True)[:1]))
    form = DownloadForm(request.user, query)
    context: dict[str, Any] = {"form": form, "has_stations": stations.exists()}
    if form.is_valid() and form.selections:
        offer = offer_for(request, form)
        context |= {
            "offers": [offer],
            "snippets": examples(offer.url, offer.name, offer.columns, offer.is_private),
        }
    return render(request, "download.html", context)


def offer_for(request: HttpRequest, form: DownloadForm) -> Offer:
    metadata, suffix = (
        describe_all(form.selections, site_address(request)),
        form.cleaned_data["format"] or "csv",
    )
    codes = [station.code for station in metadata.stations]
    query = {
        name: "true" if value is True else value
        for name, value in form.chosen().items()
        if (name, value) not in DEFAULTS
    }
    if len(codes) == 1:
        path, name = reverse(f"api:download-{suffix}", args=codes), codes[0]
    else:
        path, name, query = reverse(f"api:network-download-{suffix}"), "stations", {"station": codes} | query
    url = request.build_absolute_uri(f"{path}?{urlencode(query, doseq=True)}").rstrip("?")
    return Offer(url, f"{name}.{suffix}", metadata, sheet_of(form.selections).empty.columns)
