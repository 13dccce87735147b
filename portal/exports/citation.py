"""How to name and cite data."""

from collections.abc import Sequence

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import get_text_list

from cleaning.models import Block, Cleaner, TrainedModel
from stations.models import Station

NO_MODEL = "none yet (only sentinel and range checks, and comparison with any neighbouring stations)"
MOST_NAMED = 3


def site_address(request: HttpRequest) -> str:
    return settings.SITE_URL or request.build_absolute_uri("/").rstrip("/")


def model_version(station: Station) -> str:
    """While a long cleaning is published in slices, the months are of more than one model."""
    cleaner = Cleaner.of(station)
    in_use = Block.objects.filter(sensor__station=station).values("model")
    models = TrainedModel.objects.filter(pk__in=in_use).order_by("pk").only("name", "version")
    return (cleaner.stale_from and " and ".join(map(str, models))) or str(cleaner.published_model or NO_MODEL)


def title(station: Station, *others: Station) -> str:
    stations = [station, *others]
    simulated = {one.simulated for one in stations}
    air = "Partly simulated air" if len(simulated) > 1 else "Simulated air" if station.simulated else "Air"
    names = [one.name for one in stations]
    if len(names) > MOST_NAMED:
        names = [station.name, f"{len(others)} other stations"]
    return f"{air} temperature at {get_text_list(list(names), 'and')}"


def citation(station: Station, site_url: str = "") -> str:
    site = settings.SITE_URL or site_url
    return live_citation([station], model_version(station), site and site + station.get_absolute_url())


def live_citation(stations: Sequence[Station], models: str, page: str) -> str:
    """For the live data, which changes: hence the model's version and the day of access."""
    today, codes = timezone.now().date(), ", ".join(station.code for station in stations)
    return (
        f"{settings.SITE_NAME} ({today.year}). {title(*stations)} ({codes})."
        f" Cleaning model: {models}. Accessed {today}. {page}"
    ).rstrip()
