"""Filters and tags for every template."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django import template
from django.utils.http import urlencode

from cleaning.pipeline.label_kinds import KINDS, usual_name
from portal.access import is_expert_for
from portal.pages.status import Status, status_of
from stations.models import Station

register = template.Library()

SPARK_WIDTH, SPARK_HEIGHT = 200, 40
# For the states in a station's stored digest.
HEALTH_NAMES = {
    "sound": "good",
    "unevaluated": "not evaluated",
    "suspect": "bad",
    "failed": "very bad",
    "silent": "no readings",
    "taken_in": "taken in",
    "retired": "retired",
}
LEAST_MARGIN = timedelta(hours=12)


@register.filter
def ratio(value: float | None) -> str:
    return "undefined" if value is None else f"{value:.3f}"


@register.filter
def percent(value: float | None, decimals: int = 1) -> str:
    return "undefined" if value is None else f"{value:.{decimals}%}"


@register.filter
def kind_name(kind: str) -> str:
    return KINDS.get(usual_name(kind), kind)


@register.filter
def health_name(state: str) -> str:
    return HEALTH_NAMES[state]


@register.filter
def at(moment: datetime | None, station: Station) -> str:
    """On the station's clock."""
    return f"{moment.astimezone(station.zone):%-d %b %Y, %H:%M}" if moment else ""


@register.filter
def day_at(moment: datetime, station: Station) -> str:
    return f"{moment.astimezone(station.zone):%-d %b %Y}"


@register.filter
def zone_name(station: Station) -> str:
    # Etc/GMT+8 is eight hours behind UTC, which few would guess.
    if station.timezone.startswith("Etc/GMT"):
        offset = f"{datetime.now(station.zone):%z}"
        return f"UTC{offset[:3]}:{offset[3:]}"
    return station.timezone


@register.filter
def around(period: Any, station: Station) -> str:
    """The query that shows an episode or label with some time on either side."""
    margin = max((period.end - period.start) / 2, LEAST_MARGIN)
    ends = {"start": period.start - margin, "end": period.end + margin}
    return urlencode({name: f"{end.astimezone(station.zone):%Y-%m-%dT%H:%M}" for name, end in ends.items()})


@register.filter
def sparkline(values: Sequence[float | None]) -> str:
    """An SVG path, broken at gaps."""
    present = [value for value in values if value is not None]
    if not present:
        return ""
    low, spread = min(present), max(max(present) - min(present), 1)
    steps, pen = [], "M"
    for position, value in enumerate(values):
        if value is not None:
            x = position * SPARK_WIDTH / max(1, len(values) - 1)
            steps.append(f"{pen}{x:.0f} {SPARK_HEIGHT * (1 - (value - low) / spread):.0f}")
        pen = "M" if value is None else "L"
    return "".join(steps)


@register.simple_tag(takes_context=True)
def station_status(context: template.Context, station: Station) -> Status:
    return status_of(station, is_expert_for(context["user"], station))
