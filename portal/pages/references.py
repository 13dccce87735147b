"""A station's references, as its Model tab lists them."""

import math
from typing import NamedTuple

from django.db.models import Count, QuerySet

from cleaning.dbn.network.places import Place, distances
from cleaning.models import Reference
from stations.models import Sensor, Station


class Listed(NamedTuple):
    sensor: Sensor
    lender: Sensor
    names_sensor: bool  # the lender's station has others
    agreement: float | None
    scatter: float | None
    weight: float
    distance: float | None  # km
    is_excluded: bool  # since the last comparison


def listed_references(station: Station, visible: QuerySet[Station]) -> list[Listed]:
    """One that has just been made private stays a reference until the next comparison."""
    shown = Reference.objects.filter(sensor__station=station, lender__station__in=visible)
    references = shown.select_related("sensor", "lender__station")
    excluded = set(station.exclusions.values_list("lender", flat=True))
    return [
        Listed(
            one.sensor,
            one.lender,
            one.siblings > 1,
            one.agreement,
            one.scatter,
            one.weight,
            _distance(station, one.lender.station),
            one.lender.station_id in excluded,
        )
        for one in references.annotate(siblings=Count("lender__station__sensors")).order_by("sensor", "pk")
    ]


def _distance(*stations: Station) -> float | None:
    apart = float(distances([Place(one.latitude, one.longitude) for one in stations])[0, 1])
    return None if math.isnan(apart) else apart
