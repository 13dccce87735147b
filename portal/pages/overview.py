import re
from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.gzip import gzip_page

from cleaning.models import Cleaner, Episode, Job, Review
from portal.access import visible_stations
from portal.charts.locations import plot_locations
from stations.models import Station

FRESH = timedelta(hours=6)


class Card(NamedTuple):
    station: Station
    cleaner: Cleaner | None
    faults: list[Episode]
    is_fresh: bool
    is_busy: bool
    is_partly_reviewed: bool


@gzip_page
def overview(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("q", "").strip()
    cards = cards_for(list(matching_stations(request).select_related("cleaner")))
    silent = {card.station for card in cards if not card.is_fresh}
    away = {card.station for card in cards if card.cleaner and card.cleaner.digest.get("away")}
    context = {
        "cards": cards,
        "query": query,
        "is_busy": any(card.is_busy for card in cards),
        "open_faults": sum(len(card.faults) for card in cards),
        "locations": plot_locations([(card.station, bool(card.faults)) for card in cards], silent, away),
        "is_zoomed": "only" in request.GET,
    }
    return render(request, "overview.html", context)


def matching_stations(request: HttpRequest) -> QuerySet[Station]:
    """By a search, or by the ids in a marker of the map."""
    query = request.GET.get("q", "").strip()
    stations = visible_stations(request.user).filter(Q(name__icontains=query) | Q(code__icontains=query))
    ids = re.findall("[0-9]{1,9}", request.GET.get("only", ""))
    return stations.filter(pk__in=ids) if ids else stations


def cards_for(stations: list[Station]) -> list[Card]:
    faults = defaultdict(list)
    still_open = Episode.objects.filter(Episode.has_status(Episode.Status.FLAGGED), is_open=True)
    for episode in still_open.exclude(verdict=Episode.Verdict.REJECTED).select_related("sensor"):
        faults[episode.sensor.station_id].append(episode)
    working = set(Job.objects.filter(status__in=Job.UNFINISHED).values_list("station", flat=True))
    reviewed = set(Review.objects.filter(removed=False, simulated=False).values_list("station", flat=True))
    cards = []
    for station in stations:
        cleaner = getattr(station, "cleaner", None)
        is_fresh = bool(cleaner and cleaner.last and timezone.now() - cleaner.last < FRESH)
        is_busy = station.pk in working and not (cleaner and cleaner.published_model_id)
        away = cleaner.digest.get("away_sensors", ()) if cleaner else ()
        present = [fault for fault in faults[station.pk] if fault.sensor_id not in away]
        cards.append(Card(station, cleaner, present, is_fresh, is_busy, station.pk in reviewed))
    return cards
