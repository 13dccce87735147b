"""Choosing each sensor's references, by how their changes since the same time yesterday agree.

Such a change holds neither the daily cycle nor an offset, so a faulty sensor still finds its references.
Coordinates only rule out the distant: a summit follows another summit better than the valley below it.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Floats, Mask
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.tables import Integers
from stations.clock import DAY, HOUR

SAMPLES_A_DAY = 8
SAMPLING = DAY // SAMPLES_A_DAY
PIECE = 360 * DAY  # at a time, which bounds the memory


class Choice(NamedTuple):
    references: int = 8
    spares: int = 4  # more, for the times at which those have gaps, are buried or had not been put out
    wanted: int = 3  # present at any one time
    least_spare_days: int = 5
    from_one_station: int = 2
    least_agreement: float = 0.3
    same_record: float = 0.99999  # a copy of our own record would vouch for its every fault
    least_days: float = 2.0  # in common
    doubt: float = 0.3  # of an agreement over one day; it falls with the root of their number
    farthest: float = 200.0  # km
    close: float = 30.0  # km, within which stations are taken to share their weather
    greatest_change: float = 10.0  # °C: larger ones are mostly faults


CHOICE = Choice()


class Kinship(NamedTuple):
    """Arrays are (sensor, sensor)."""

    agreement: Floats  # NaN with too little in common
    days: Floats  # in common
    present: Mask  # (sensor, day)

    @classmethod
    def of(cls, tracks: Sequence[Track]) -> Self:
        count, product, square = np.zeros((3, len(tracks), len(tracks)))
        pieces = np.unique(np.concatenate([np.unique(track.times // PIECE) for track in tracks]))
        present = [np.zeros((len(tracks), 0), bool)]
        for piece in pieces.tolist():
            times = np.arange(piece * PIECE - DAY, (piece + 1) * PIECE, SAMPLING)
            air = np.stack([track.at(times) for track in tracks])
            changes = air[:, SAMPLES_A_DAY:] - air[:, :-SAMPLES_A_DAY]
            seen = np.isfinite(changes).astype(np.float32)
            changes = np.nan_to_num(changes).clip(-CHOICE.greatest_change, CHOICE.greatest_change)
            count += seen @ seen.T
            product += changes @ changes.T
            square += changes**2 @ seen.T
            present.append(np.isfinite(air[:, SAMPLES_A_DAY + 12 * HOUR // SAMPLING :: SAMPLES_A_DAY]))
        days = count / SAMPLES_A_DAY
        agreement = np.where(days >= CHOICE.least_days, product / np.sqrt(square * square.T + 1e-9), np.nan)
        return cls(agreement, days, np.hstack(present))

    def merit(self, sensor: int) -> Floats:
        merit = self.agreement[sensor] - CHOICE.doubt / np.sqrt(self.days[sensor] + 1)
        return np.where(self.agreement[sensor] > CHOICE.same_record, np.nan, merit)

    def is_young(self, sensor: int) -> bool:
        return bool(self.days[sensor, sensor] < MINIMUM_HISTORY_DAYS)

    def references(self, sensor: int, allowed: Mask, stations: Integers) -> list[int]:
        """The closest first."""
        merit = self.merit(sensor)
        return self._best(
            sensor, np.where(allowed & (merit >= CHOICE.least_agreement), merit, np.nan), stations
        )

    def company(self, sensor: int, allowed: Mask, stations: Integers, distance: Floats) -> list[int]:
        """Its references; or for a sensor that follows nobody, the nearest, and then the most typical."""
        chosen = self.references(sensor, allowed, stations)
        witnesses = len(set(stations[chosen].tolist()))
        if witnesses >= CHOICE.wanted:
            return chosen
        # One site may hold networks from different continents, which must not be held against each other.
        is_stranger = np.isnan(distance) & (
            (witnesses > 1) | (2 * self.days[sensor] < self.days[sensor, sensor])
        )
        is_stranger[chosen] = False
        typical = np.nan_to_num(self.agreement).mean(axis=1)
        merit = typical / 2 - np.nan_to_num(distance, nan=CHOICE.farthest) / CHOICE.farthest * 10
        merit[chosen] = np.inf
        return self._best(sensor, np.where(allowed & ~is_stranger, merit, np.nan), stations)

    def _best(self, sensor: int, merit: Floats, stations: Integers) -> list[int]:
        chosen: list[int] = []
        lacking = CHOICE.wanted * self.present[sensor].astype(int)
        for other in np.argsort(-merit, kind="stable")[: np.count_nonzero(~np.isnan(merit))].tolist():
            is_spare = len(chosen) >= CHOICE.references
            if len(chosen) == CHOICE.references + CHOICE.spares or (is_spare and not (lacking > 0).any()):
                break
            if is_spare:
                is_useful = (self.present[other] & (lacking > 0)).sum() >= CHOICE.least_spare_days
            else:
                is_useful = (self.present[other] & self.present[sensor]).any()
            if is_useful and (stations[chosen] == stations[other]).sum() < CHOICE.from_one_station:
                chosen.append(other)
                lacking -= self.present[other]
        return chosen
