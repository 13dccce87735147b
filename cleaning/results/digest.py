"""A station's last days in brief, stored so that the overview of hundreds needs no blocks."""

from collections.abc import Mapping
from datetime import timedelta
from types import MappingProxyType
from typing import Any

import numpy as np
from django.utils import timezone

from cleaning.dbn.interface import Flag
from cleaning.models import Cleaner
from cleaning.results.reading import published
from cleaning.results.span import SensorResults, Span
from stations.clock import DAY
from stations.deployments import away_from
from stations.models import Event, Sensor, Station

DAYS = 7
SPARKLINE_POINTS = 84
NONE_AWAY: Mapping[Sensor, str] = MappingProxyType({})
HEALTH = {
    Flag.GOOD: "sound",
    Flag.NOT_EVALUATED: "unevaluated",
    Flag.SUSPECT: "suspect",
    Flag.FAIL: "failed",
    Flag.MISSING: "silent",
}


def refresh_digest(station: Station) -> None:
    """Call after any change to results or labels: it also moves `changed_at`."""
    cleaner = Cleaner.of(station)
    cleaner.digest, cleaner.changed_at = {}, timezone.now()
    if cleaner.last:
        span = published(list(station.sensors.all()), cleaner.last - timedelta(days=DAYS))
        cleaner.digest = {} if span.is_empty else digest(span, away_from(station))
    cleaner.save(update_fields=["digest", "changed_at"])


def digest(span: Span, away: Mapping[Sensor, str] = NONE_AWAY) -> dict[str, Any]:
    """`temperature` and `sparkline` are the lowest air sensor's with a latest value; a measured one first."""
    results = span.by_sensor()
    shown = [(sensor, own) for sensor, own in zip(span.sensors, results, strict=True) if len(own.rows.raw)]
    air = [(sensor, own) for sensor, own in shown if sensor.is_air]
    sensor, lead = min(
        air or shown, key=lambda pair: 2 * np.isnan(pair[1].cleaned[-1]) + is_estimated(pair[1])
    )
    cleaned = lead.cleaned if air else np.full(1, np.nan)
    stride = max(1, len(cleaned) // SPARKLINE_POINTS)
    return {
        "sensor": sensor.code,
        "temperature": rounded(cleaned[-1]),
        "estimated": bool(is_estimated(lead) and np.isfinite(cleaned[-1])),
        "sparkline": [rounded(value) for value in cleaned[::-stride][::-1]],
        "health": [
            {"sensor": one.code, "state": away.get(one) or HEALTH[latest_flag(last_day(own))]}
            for one, own in zip(span.sensors, results, strict=True)
        ],
        "away_sensors": [one.pk for one in away],
        "away": whereabouts(away) if len(away) == len(span.sensors) else "",
    }


def whereabouts(away: Mapping[Sensor, str]) -> str:
    return "taken in" if Event.Kind.TAKEN_IN in away.values() else "retired"


def is_estimated(own: SensorResults) -> bool:
    return bool(own.verdicts.flag[-1] > Flag.NOT_EVALUATED)


def last_day(own: SensorResults) -> np.ndarray:
    flags = own.verdicts.flag
    return flags[-max(2, DAY // own.rows.steps[-1]) :] if len(flags) else flags


def latest_flag(flags: np.ndarray) -> Flag:
    present = flags[flags != Flag.MISSING]
    return Flag(present[-1]) if len(present) else Flag.MISSING


def rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 1)
