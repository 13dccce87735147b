from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode
from django.views.decorators.cache import cache_control

from portal.access import visible_station
from portal.exports import schema_org
from portal.exports.citation import site_address
from portal.pages.episode_filter import EpisodeFilter
from portal.workbench.forms import LabelForm
from stations.models import Sensor, Station

EPISODES_A_PAGE = 15
KEPT_ON_ZOOM = ("sensor", "kind", "status", "verdict", "order")


@cache_control(private=True)
def series(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    choice = EpisodeFilter(station, request.GET)
    pages = Paginator(choice.episodes(), EPISODES_A_PAGE)
    context = {
        "station": station,
        "tab": "series",
        "page": pages.get_page(request.GET.get("page")),
        "choice": choice,
        "total": choice.all.count(),
        "kept": urlencode({name: request.GET[name] for name in KEPT_ON_ZOOM if request.GET.get(name)}),
        "unevaluated": unevaluated_at(station),
        "dataset": schema_org.script(schema_org.of_station(station, site_address(request))),
        "label_form": LabelForm(station),
    }
    return render(request, "stations/series.html", context)


def unevaluated_at(station: Station) -> list[Sensor]:
    """The sensors that have such readings, each with their `count`."""
    counted = station.sensors.annotate(count=Sum("blocks__unevaluated"))
    return list(counted.filter(count__gt=0).order_by(*Sensor._meta.ordering or ()))
