from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.gzip import gzip_page

from cleaning.models import Cleaner, Episode, Job, Review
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
    matching = Q(name__icontains=query) | Q(code__icontains=query)
    cards = cards_for(list(Station.objects.filter(matching).select_related("cleaner")))
    context = {
        "cards": cards,
        "query": query,
        "is_busy": any(card.is_busy for card in cards),
        "open_faults": sum(len(card.faults) for card in cards),
        "locations": plot_locations([(card.station, bool(card.faults)) for card in cards]),
    }
    return render(request, "overview.html", context)


def cards_for(stations: list[Station]) -> list[Card]:
    faults = defaultdict(list)
    still_open = Episode.objects.filter(is_open=True).exclude(verdict=Episode.Verdict.REJECTED)
    for episode in still_open.select_related("sensor"):
        faults[episode.sensor.station_id].append(episode)
    working = set(Job.objects.filter(status__in=Job.UNFINISHED).values_list("station", flat=True))
    reviewed = set(Review.objects.filter(removed=False, simulated=False).values_list("station", flat=True))
    cards = []
    for station in stations:
        cleaner = getattr(station, "cleaner", None)
        is_fresh = bool(cleaner and cleaner.last and timezone.now() - cleaner.last < FRESH)
        is_busy = station.pk in working and not (cleaner and cleaner.published_model_id)
        cards.append(Card(station, cleaner, faults[station.pk], is_fresh, is_busy, station.pk in reviewed))
    return cards
