from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from cleaning.models import Episode
from portal.workbench.forms import LabelForm
from stations.models import Sensor, Station

EPISODES_A_PAGE = 15


def series(request: HttpRequest, code: str) -> HttpResponse:
    station = get_object_or_404(Station, code=code)
    episodes = Episode.objects.filter(sensor__station=station).select_related("sensor")
    pages = Paginator(episodes.order_by("-is_open", "-end", "pk"), EPISODES_A_PAGE)
    context = {
        "station": station,
        "tab": "series",
        "page": pages.get_page(request.GET.get("page")),
        "unevaluated": unevaluated_at(station),
        "label_form": LabelForm(station),
    }
    return render(request, "stations/series.html", context)


def unevaluated_at(station: Station) -> list[Sensor]:
    """The sensors that have such readings, each with their `count`."""
    counted = station.sensors.annotate(count=Sum("blocks__unevaluated"))
    return list(counted.filter(count__gt=0).order_by(*Sensor._meta.ordering or ()))
