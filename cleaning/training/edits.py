"""What follows when a person edits a station or a sensor, on the site's pages or in the admin."""

from collections.abc import Collection, Iterable

from cleaning.models import Cleaner
from cleaning.results.staleness import mark_stale, tell_borrowers
from cleaning.training.comparisons import compare_if_needed, private_references
from stations.models import Sensor, Station
from stations.saved_options import follow_renaming

SHAPING_RESULTS = {"step", "timezone", "model_name"}
CHECKS = {"low", "high", "sentinels", "is_air"}


def station_edited(station: Station, fields: Collection[str]) -> None:
    if SHAPING_RESULTS.intersection(fields) or ("public" in fields and private_references(station).exists()):
        mark_stale(station)
    compare_if_needed(Cleaner.of(station))


def experts_changed(stations: Iterable[Station]) -> None:
    """They decide which private stations may lend to which."""
    for station in stations:
        if not station.public:
            compare_if_needed(Cleaner.of(station))


def sensor_edited(sensor: Sensor, fields: Collection[str], old_code: str) -> None:
    if old_code and old_code != sensor.code:
        follow_renaming(sensor, old_code)
    if fields:
        mark_stale(sensor.station)
    if CHECKS.intersection(fields):
        tell_borrowers(sensor.station)
