"""A station's last days in brief, stored so that the overview of hundreds needs no blocks."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from cleaning.dbn.interface import Flag
from cleaning.models import Cleaner
from cleaning.results.reading import published
from cleaning.results.span import Span
from stations.clock import DAY
from stations.models import Station

DAYS = 7
SPARKLINE_POINTS = 84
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
        cleaner.digest = digest(span) if span.series.values.size else {}
    cleaner.save(update_fields=["digest", "changed_at"])


def digest(span: Span) -> dict[str, Any]:
    """`temperature` and `sparkline` are the lowest sensor's that has a latest value; a measured one first."""
    cleaned, flags = span.cleaned, span.verdicts.flag
    estimated = flags[-1] > Flag.NOT_EVALUATED
    lead = int(np.argmin(2 * np.isnan(cleaned[-1]) + estimated))
    stride = max(1, len(cleaned) // SPARKLINE_POINTS)
    last_day = flags[-max(2, DAY // span.series.step) :]
    return {
        "sensor": span.sensors[lead].code,
        "temperature": rounded(cleaned[-1, lead]),
        "estimated": bool(estimated[lead] and np.isfinite(cleaned[-1, lead])),
        "sparkline": [rounded(value) for value in cleaned[::-stride, lead][::-1]],
        "health": [
            {"sensor": sensor.code, "state": HEALTH[latest_flag(recent)]}
            for sensor, recent in zip(span.sensors, last_day.T, strict=True)
        ],
    }


def latest_flag(flags: np.ndarray) -> Flag:
    present = flags[flags != Flag.MISSING]
    return Flag(present[-1]) if len(present) else Flag.MISSING


def rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 1)
