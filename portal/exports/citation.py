"""How to cite a station's data."""

from django.conf import settings
from django.utils import timezone

from cleaning.models import Cleaner
from stations.models import Station

NO_MODEL = "none yet (sentinel and range checks only)"


def model_version(station: Station) -> str:
    return str(Cleaner.of(station).published_model or NO_MODEL)


def title(station: Station) -> str:
    return f"{'Simulated air' if station.simulated else 'Air'} temperature at {station.name}"


def citation(station: Station, site_url: str = "") -> str:
    """For the live data, which changes: hence the model's version and the day of access."""
    today = timezone.now().date()
    site = settings.SITE_URL or site_url
    address = f" {site}/stations/{station.code}/" if site else ""
    return (
        f"{settings.SITE_NAME} ({today.year}). {title(station)} ({station.code})."
        f" Cleaning model: {model_version(station)}. Accessed {today}.{address}"
    )
