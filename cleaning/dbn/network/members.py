"""The sensors that make up a network, and which of them may be a reference for which."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.network.choosing import CHOICE, Kinship
from cleaning.dbn.network.expectation import Level
from cleaning.dbn.network.places import Place, distances
from cleaning.dbn.network.rooms import roomlike_spells
from cleaning.dbn.network.tracks import Labels, Span, Track
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.tables import Integers

LAPSE_RATE = 0.005  # °C a metre
LAPSE_RATE_SD = 0.002
SITE_SD = 1.5  # °C: a hollow's cold, or a city's warmth
UNKNOWN_HEIGHTS_SD = 4.0  # °C


class Member(NamedTuple):
    station: int
    sensor: int
    place: Place
    track: Track  # range-checked
    regimes: Sequence[Regime] = ()  # those that its station found by itself, and is sure of
    labels: Labels = Labels()
    guesses: Sequence[Regime] = ()  # the rest, which are for the network to judge
    excluded: frozenset[int] = frozenset()  # stations that it must not borrow from
    lends: bool = True
    borrows: bool = True

    def may_borrow_from(self, other: "Member") -> bool:
        return bool(Network.of([self, other]).allowed[0, 1])

    def screened(self) -> Track:
        return self.track.without((regime.start, regime.end) for regime in self.regimes)

    def guessed(self, reason: Reason) -> list[Span]:
        return [(regime.start, regime.end) for regime in self.guesses if regime.reason == reason]

    def doubted(self) -> list[Span]:
        """What it never lends. Stations whose clocks all jumped together must not vouch for one another."""
        own = [(regime.start, regime.end) for regime in self.regimes]
        return [*own, *self.guessed(Reason.CLOCK), *roomlike_spells(self.track)]


class Network(NamedTuple):
    stations: Integers  # each sensor's
    elevations: Floats
    distances: Floats  # (sensor, sensor)
    possible: Mask  # (sensor, its reference)
    allowed: Mask  # the same, by its station's own choice too

    @classmethod
    def of(cls, members: Sequence[Member]) -> Self:
        stations, places = np.array([one.station for one in members]), [one.place for one in members]
        apart, lends = distances(places), np.array([one.lends for one in members])
        possible = (stations[:, None] != stations) & ~(apart > CHOICE.farthest) & lends
        wanted = np.array([~np.isin(stations, list(one.excluded)) & one.borrows for one in members])
        return cls(
            stations,
            np.array([place.elevation for place in places], float),
            apart,
            possible,
            possible & wanted,
        )

    def company(self, sensor: int, kinship: Kinship, among: Mask) -> list[int]:
        return kinship.company(sensor, among, self.stations, self.distances[sensor])

    def references(self, sensor: int, kinship: Kinship, among: Mask) -> list[int]:
        """Those that agree with it; or for a sensor too young to tell, those that stand close by."""
        close = among & self._is_close(sensor) & kinship.is_young(sensor)
        return kinship.references(sensor, among, self.stations) or self.company(sensor, kinship, close)

    def are_near(self, sensor: int, others: list[int], kinship: Kinship) -> bool:
        """Whether most of them are known to share its weather."""
        is_near = self._is_close(sensor) | (kinship.merit(sensor) >= CHOICE.least_agreement)
        return bool(2 * is_near[others].sum() > len(others))

    def level(self, sensor: int, others: list[int]) -> Level:
        """How much warmer than the mean of these it should be."""
        below = self.elevations[others] - self.elevations[sensor]
        if np.isnan(below).any():
            return Level(0.0, UNKNOWN_HEIGHTS_SD)
        return Level(LAPSE_RATE * below.mean(), float(np.hypot(SITE_SD, LAPSE_RATE_SD * below.mean())))

    def _is_close(self, sensor: int) -> Mask:
        return self.distances[sensor] < CHOICE.close
