"""Filters that put a release's stored metadata into the words of the other pages."""

from collections.abc import Iterable
from datetime import datetime

from django import template

from portal.exports.forms import RESOLUTIONS, VALUES
from portal.models import Release
from stations.models import Station

register = template.Library()


@register.filter
def moment(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp)


@register.filter
def contents(release: Release) -> str:
    """As the form named them."""
    return f"{RESOLUTIONS[release.metadata['resolution']]}, {VALUES[release.metadata['values']].lower()}"


@register.filter
def name_among(code: str, stations: Iterable[Station]) -> str:
    """The code itself, if the station has had another since."""
    return next((station.name for station in stations if station.code == code), code)
