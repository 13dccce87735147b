from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode

from cleaning.labels.reviews import Coverage, coverage
from portal.exports.citation import citation
from stations.models import Sensor, Station

FORMATS = {"csv": "CSV", "parquet": "Parquet", "nc": "NetCDF (CF)", "zip": "Archive (zip with EML)"}
RESOLUTIONS = {"native": "Every reading", "hour": "Hourly", "day": "Daily", "month": "Monthly"}
VALUES = {
    "filled": "Gap-filled with estimates",
    "accepted": "Without bad readings",
    "raw": "Raw, as logged",
}
# How each language opens the file, once it has been saved as {name}.
PYTHON_READERS = {
    "csv": 'import pandas\ndata = pandas.read_csv("{name}", comment="#")',
    "parquet": 'import pandas\ndata = pandas.read_parquet("{name}")',
    "nc": 'import xarray\ndata = xarray.open_dataset("{name}")',
    "zip": 'import shutil\nshutil.unpack_archive("{name}")',
}
R_READERS = {
    "csv": 'data <- read.csv("{name}", comment.char = "#")',
    "parquet": 'data <- arrow::read_parquet("{name}")',
    "nc": 'data <- ncdf4::nc_open("{name}")',
    "zip": 'unzip("{name}")',
}


class DownloadForm(forms.Form):
    station = forms.ModelMultipleChoiceField(
        Station.objects.all(), to_field_name="code", widget=forms.CheckboxSelectMultiple, label="Stations"
    )
    sensor = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        label="Sensors",
        help_text="None ticked means all.",
    )
    start = forms.DateField(required=False, label="From", widget=forms.DateInput({"type": "date"}))
    end = forms.DateField(required=False, label="To", widget=forms.DateInput({"type": "date"}))
    resolution = forms.ChoiceField(choices=RESOLUTIONS.items(), required=False)
    values = forms.ChoiceField(choices=VALUES.items(), required=False)
    format = forms.ChoiceField(choices=FORMATS.items(), required=False)

    def __init__(self, data: Any) -> None:
        sensors = Sensor.objects.filter(station__code__in=data.getlist("station"))
        codes = list(dict.fromkeys(sensors.values_list("code", flat=True)))
        data = data.copy()
        # A sensor stays ticked when its station is unticked.
        data.setlist("sensor", [code for code in data.getlist("sensor") if code in codes])
        super().__init__(data, label_suffix="")
        self.fields["sensor"].choices = [(code, code) for code in codes]  # type: ignore[attr-defined]
        self.fields["station"].required = False

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", "The end is before the start.")


class Offer(NamedTuple):
    station: Station
    url: str
    name: str
    citation: str
    coverage: Coverage


def download(request: HttpRequest) -> HttpResponse:
    query = request.GET.copy()
    if not query:
        query.setlist("station", list(Station.objects.values_list("code", flat=True)[:1]))
    form = DownloadForm(query)
    context: dict[str, Any] = {"form": form, "has_stations": Station.objects.exists()}
    if form.is_valid():
        suffix = form.cleaned_data["format"] or "csv"
        offers = offers_for(request, form.cleaned_data, suffix)
        context |= {"offers": offers, "snippets": snippets(offers, suffix)}
    return render(request, "download.html", context)


def offers_for(request: HttpRequest, chosen: dict[str, Any], suffix: str) -> list[Offer]:
    shared = {name: chosen[name] for name in ("start", "end", "resolution", "values") if chosen[name]}
    offers = []
    for station in chosen["station"]:
        sensors = list(station.sensors.filter(code__in=chosen["sensor"]).values_list("code", flat=True))
        if sensors or not chosen["sensor"]:
            query = urlencode({"sensor": sensors, **shared}, doseq=True)
            url = request.build_absolute_uri(f"/api/v1/stations/{station.code}/download.{suffix}?{query}")
            name = f"{station.code}.{suffix}"
            offers.append(Offer(station, url.rstrip("?"), name, citation(station), coverage(station)))
    return offers


def snippets(offers: list[Offer], suffix: str) -> dict[str, str]:
    """Codes are slugs and the rest is percent-encoded, so nothing in an address can end its quotes."""
    return {
        "curl": "\n".join(f"curl --fail -o './{offer.name}' '{offer.url}'" for offer in offers),
        "Python": "from urllib.request import urlretrieve\n\n"
        + "\n\n".join(
            f'urlretrieve("{offer.url}", "{offer.name}")\n' + PYTHON_READERS[suffix].format(name=offer.name)
            for offer in offers
        ),
        "R": "\n\n".join(
            f'download.file("{offer.url}", "{offer.name}", mode = "wb")\n'
            + R_READERS[suffix].format(name=offer.name)
            for offer in offers
        ),
    }
