"""Corrections on the station's chart."""

from datetime import datetime
from typing import Any

from django.db.models import Q
from django.urls import reverse

from cleaning.dbn.interface import Mask
from cleaning.models import Correction
from cleaning.results.span import SensorResults
from portal.charts.clock import on_wall
from portal.charts.series import POSSIBLE
from stations.models import Sensor, Station

MOST_CORRECTIONS = 200


def corrections_between(sensors: list[Sensor], start: datetime, end: datetime) -> list[Correction]:
    found = Correction.objects.filter(
        Q(sensor__in=sensors) | Q(partner__in=sensors),
        Q(end=None) | Q(end__gte=start),
        start__lte=end,
        removed=False,
    )
    return list(found.select_related("sensor", "partner")[:MOST_CORRECTIONS])


def are_replaced(own: SensorResults) -> Mask:
    """The rows whose logged temperature a correction has changed."""
    logged = own.logged
    return own.is_corrected & (logged > POSSIBLE[0]) & (logged < POSSIBLE[1])


def correction_marks(
    station: Station, sensors: list[Sensor], start: datetime, end: datetime
) -> list[dict[str, Any]]:
    return [
        {
            "start": on_wall(max(one.start, start), station),
            "end": on_wall(min(one.end or end, end), station),
            "text": f"Correction of {one}. Click for its history.",
            "sensors": list(filter(None, [one.sensor_id, one.partner_id])),
            "address": reverse("correction", args=[station.code, one.pk]),
        }
        for one in corrections_between(sensors, start, end)
    ]
