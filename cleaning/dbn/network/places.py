"""Where stations stand. Any of it may be unknown."""

from typing import NamedTuple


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
