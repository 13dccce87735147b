"""Where stations stand. Any of it may be unknown."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats

EARTH_RADIUS = 6371.0  # km


class Place(NamedTuple):
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None  # metres


class Reference(NamedTuple):
    """Another station's sensor, which one of ours is checked against."""

    station: int
    sensor: int
    agreement: float  # the correlation of their changes, apart from the usual daily cycle
    scatter: float  # °C: of their difference, about its usual value


def distances(places: Sequence[Place]) -> Floats:
    """In km, between each two; NaN where either has no coordinates."""
    north, east = np.radians(np.array(places, float)[:, :2]).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return EARTH_RADIUS * np.arccos(np.clip(points @ points.T, -1, 1))
