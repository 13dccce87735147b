"""Where the simulated stations stand."""

from typing import NamedTuple

HEIGHTS = (1.5, 2.5, 3.5, 4.5)  # metres
UTC_OFFSET_HOURS = -8  # the loggers keep standard time all year


class Site(NamedTuple):
    code: str
    name: str
    latitude: float
    longitude: float
    elevation: float  # metres


NETWORK = (
    Site("primary", "Primary", 44.212, -122.256, 430.0),
    Site("central", "Central", 44.243, -122.142, 1005.0),
    Site("upper-lookout", "Upper Lookout", 44.207, -122.120, 1280.0),
)
