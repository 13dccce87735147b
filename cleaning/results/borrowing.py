"""What a station's cleaning takes from other stations: corrected, range-checked readings, never results."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from cleaning import models
from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.network.expectation import LEAD
from cleaning.dbn.network.guides import Guide, Guides, Lender
from cleaning.dbn.network.standing import Standing
from cleaning.dbn.network.tracks import Track
from cleaning.pipeline.sensors import limits_of
from cleaning.results.corrected_readings import Corrector
from cleaning.results.correction_sets import in_force
from cleaning.results.months import month_of
from cleaning.results.packing import unpack_arrays
from stations.embargo import audience_of, may_lend
from stations.models import Sensor, Station

NOTHING = Track(np.zeros(0, np.int64), np.zeros(0, np.float32))


def standings_of(sensor_ids: Iterable[int]) -> dict[int, Standing]:
    """A sensor that has not been compared has an empty one."""
    standings = dict.fromkeys(sensor_ids, Standing())
    for stored in models.Standing.objects.filter(sensor__in=list(standings)):
        if stored.format > models.Standing.FORMAT:
            raise ValueError(
                f"{stored} is in format {stored.format}, from a newer Lookout: upgrade this one."
            )
        standings[stored.sensor_id] = _unpacked(bytes(stored.arrays))
    return standings


@lru_cache(maxsize=512)
def _unpacked(data: bytes) -> Standing:
    return Standing.from_arrays(unpack_arrays(data) or {})


def still_lending(wanted: set[int], borrowers: list[Sensor]) -> list[Sensor]:
    """An embargo holds at once, and does not wait for the comparison that chooses other references."""
    lenders = list(Sensor.objects.filter(pk__in=wanted, is_air=True).select_related("station"))
    if all(one.station.public for one in lenders):
        return lenders
    audience = audience_of(Station.objects.get(pk=borrowers[0].station_id))
    return [one for one in lenders if may_lend(audience_of(one.station), audience)]


class Borrowing:
    """For months taken in order."""

    def __init__(self, sensors: list[Sensor]) -> None:
        stored = standings_of(sensor.pk for sensor in sensors)
        # A standing may date from when its sensor was taken for air.
        self.standings = [stored[sensor.pk] if sensor.is_air else Standing() for sensor in sensors]
        wanted = {reference.sensor for standing in self.standings for reference in standing.references}
        self.lenders, self.lenders_standings = still_lending(wanted, sensors), standings_of(wanted)
        stations = {lender.station_id for lender in self.lenders}
        self._corrector = Corrector([mend for station in sorted(stations) for mend in in_force(station)])
        self._month = lru_cache(maxsize=3)(self._read)

    def guides(self, month: int, has_lead: bool) -> Guides | None:
        """From the start of this month, or a little before it, to the end of the next."""
        if not any(standing.references or standing.survey.regimes for standing in self.standings):
            return None
        parts = [self._month(month), self._month(month_of(month, 1))]
        if has_lead:
            parts.insert(0, self._read(month - 2 * LEAD, month))
        lent = {
            pk: Lender(
                Track(*map(np.concatenate, zip(*(part.get(pk, NOTHING) for part in parts), strict=True))),
                standing,
            )
            for pk, standing in self.lenders_standings.items()
        }
        return Guides(
            [Guide(one, [lent[other.sensor] for other in one.references]) for one in self.standings]
        )

    def _read(self, start: int, stop: int | None = None) -> dict[int, Track]:
        tracks = {}
        for lender, limits in zip(self.lenders, limits_of(self.lenders), strict=True):
            seconds, values, _ = self._corrector.readings(lender, start, (stop or month_of(start, 1)) - 1)
            is_obvious = obvious_faults(values[:, None], [limits])[:, 0]
            tracks[lender.pk] = Track.of(seconds, np.where(is_obvious, np.nan, values))
        return tracks
