"""Filters for the field log's pages."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django import template

from cleaning.field_log.effects import Stretch
from cleaning.labels.reviews import SECOND, Period
from portal.templatetags.lookout import around
from stations.models import Station

register = template.Library()

REACH = timedelta(days=2)


@register.filter
def near(moment: datetime, station: Station) -> str:
    """The query that shows the days round an event."""
    return around(Period(moment - REACH, moment + REACH), station)


@register.filter
def together(stretches: Iterable[Stretch]) -> list[dict[str, Any]]:
    """One row for the sensors that share a period, the latest first. An open end is None."""
    shared = defaultdict(list)
    for stretch in stretches:
        shared[stretch.start, stretch.end].append(stretch)
    return [
        {
            "sensors": [one.sensor.code for one in own],
            "start": None if own[0].has_open_start else start,
            "end": None if own[0].has_open_end else end + SECOND,
            "readings": sum(one.readings for one in own),
        }
        for (start, end), own in sorted(shared.items(), reverse=True)
    ]
