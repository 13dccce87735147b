from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from cleaning.labels.exchange import to_csv
from cleaning.models import Label
from cleaning.pipeline.table import note_lines
from portal.access import visible_station
from portal.notices import SIMULATED, disclaimer
from portal.pages.label_filter import LabelFilter
from portal.workbench.forms import LabelFileForm, ReviewForm

LABELS_A_PAGE = 50


def listing(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    show_removed = "removed" in request.GET
    choice = LabelFilter(station, request.GET)
    labels = choice.narrow(Label.objects.filter(sensor__station=station, removed=show_removed))
    pages = Paginator(labels.select_related("sensor", "partner").order_by("-start", "pk"), LABELS_A_PAGE)
    context = {
        "station": station,
        "tab": "labels",
        "page": pages.get_page(request.GET.get("page")),
        "show_removed": show_removed,
        "choice": choice,
        "reviews": station.reviews.filter(removed=False),
        "review_form": ReviewForm(station),
        "file_form": LabelFileForm(station, prefix="file"),
    }
    return render(request, "stations/labels.html", context)


def export(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    headers = {"Content-Disposition": f'attachment; filename="{station.code}-labels.csv"'}
    notes = note_lines([disclaimer(), *([SIMULATED] if station.simulated else [])])
    return HttpResponse(notes + to_csv(station), content_type="text/csv; charset=utf-8", headers=headers)
