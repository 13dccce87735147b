from operator import itemgetter
from typing import Any

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from cleaning.dbn.registry import DEFAULT_MODEL, MODEL_NAMES
from cleaning.labels.verdicts import IN_BULK
from cleaning.models import Cleaner, Job, Label, Review, Scorecard
from cleaning.scores import tables
from portal.access import visible_station, visible_stations
from portal.charts.scores import over_reach, sensor_years
from stations.models import Station


def for_station(request: HttpRequest, code: str) -> HttpResponse:
    station = visible_station(request, code)
    context = scores(request, [station], Cleaner.of(station).model_name, "sensor")
    return render(request, "stations/scores.html", context | {"station": station, "tab": "scores"})


def for_network(request: HttpRequest) -> HttpResponse:
    stations = list(visible_stations(request.user))
    scored = set(Scorecard.objects.values_list("station", flat=True))
    # Simulated faults would flatter real scores, so the two are never added up.
    measured = [station for station in stations if not station.simulated and station.pk in scored]
    return render(request, "scores.html", scores(request, measured or stations, DEFAULT_MODEL, "station"))


def scores(request: HttpRequest, stations: list[Station], usual_model: str, part: str) -> dict[str, Any]:
    selection = tables.Selection(obvious="obvious" in request.GET, unseen_only="unseen" in request.GET)
    everything = tables.tallies_of(stations, selection)
    shown = request.GET["model"] if request.GET.get("model") in MODEL_NAMES else usual_model
    by_model = tables.grouped(everything, itemgetter("model"))
    tallies = by_model.get(shown, [])
    reviews = Review.objects.filter(station__in=stations, removed=False)
    faults = Label.objects.filter(sensor__station__in=stations, removed=False, grade__in=Label.FAULTY)
    return {
        "selection": selection,
        "model_names": MODEL_NAMES,
        "shown": shown,
        "part": part,
        "credits": reviews.order_by("source").values_list("source", flat=True).distinct(),
        "faults": faults.aggregate(all=Count("pk"), in_bulk=Count("pk", filter=Q(note=IN_BULK))),
        "is_simulated": reviews.filter(simulated=True).exists(),
        "scoring": Job.objects.filter(
            station__in=stations, kind__in=[Job.Kind.SCORE, Job.Kind.CLEAN], status__in=Job.UNFINISHED
        ).first(),
        "headline": tables.score(tallies) if tallies else None,
        "by_model": [tables.score(by_model[name], key=name) for name in MODEL_NAMES if name in by_model],
        "by_part": tables.scores_by(tallies, itemgetter(part)),
        "by_year": tables.scores_by(tallies, itemgetter("year")),
        "by_kind": tables.scores_by_kind(tallies),
        "chart": {"reach": over_reach(by_model), "sensor_years": sensor_years(by_model), "shown": shown},
    }
