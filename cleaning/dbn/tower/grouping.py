"""Which sensors of a wide station are modelled together.

A sensor wants companions that follow it closely, that are there when it is, and that are sound when it
is not. Each sensor's cost, averaged over its days, is

    shortfall − log Σⱼ closeness(j)        over the companions j that are sound that day

where the shortfall is how far the sound companions are from outnumbering the stray ones by two.
"""

from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Series
from cleaning.dbn.tower.readings import middle
from stations.clock import DAY

GROUP_SIZE = 6
WIDEST = 8  # sensors in one model, whose cost grows with the cube of their number
MAJORITY = 2  # sound companions, since one alone cannot say which of the two is wrong
LEAST_ROWS = 24  # in a "day" of a slow logger, as fewer could be equal by chance
MOST_DAYS = 400  # that are compared, spread over the record
# A sensor strays on a day when it is this much further from the station's median than the usual sensor is.
STRAY_DEGREES, STRAY_TIMES = 0.7, 2.5
SENSOR_NOISE = 0.05  # °C: to follow more closely than this is no better
UNRELATED = 10.0  # °C of spread, at which a companion is as good as none
COPY_CLOSENESS = 1e4  # 1/°C: a copy is recognised only beside its original, so this outweighs the rest
WORTH_A_GUEST = 0.05  # of one sensor's days, for which a guest makes up a shortfall
LEAST_GAIN = 0.02  # in cost, for which two sensors change places


class Group(NamedTuple):
    members: tuple[int, ...]  # the station's columns that it judges
    guests: tuple[int, ...] = ()  # those that it only consults

    @property
    def columns(self) -> list[int]:
        return sorted(self.members + self.guests)


class Company(NamedTuple):
    """What the sensors can do for one another."""

    closeness: Floats  # (sensor, sensor): 1/°C of spread in their difference within a day
    weight: Floats  # (sensor, day): each day's share of the sensor's record
    sound: Floats  # (sensor, day): 1 or 0
    votes: Floats  # (sensor, day): 1 if sound, −1 if it strays, 0 if absent

    @classmethod
    def of(cls, series: Series) -> Self:
        days = _days(series)
        present, strays = np.isfinite(days).any(axis=2), _strays(days)
        sound = present & ~strays
        weight = present / np.maximum(present.sum(axis=1, keepdims=True), 1)
        return cls(_closeness(days, sound), weight, sound.astype(float), sound.astype(float) - strays)

    def shortfall(self, members: list[int], columns: list[int]) -> float:
        lead = self.votes[columns].sum(axis=0) - self.votes[members]
        return float(np.vdot(self.weight[members], np.maximum(MAJORITY - lead, 0)))

    def cost(self, members: list[int], columns: list[int]) -> float:
        support = self.closeness[members][:, columns] @ self.sound[columns] + 1 / UNRELATED
        return self.shortfall(members, columns) - float(np.vdot(self.weight[members], np.log(support)))


def choose_groups(series: Series, evaluated: Mask) -> list[Group]:
    """`series` has NaN for refused readings. Sensors that are not evaluated form a last group."""
    company, sensors = Company.of(series), np.flatnonzero(evaluated).tolist()
    parts = [part.tolist() for part in np.array_split(sensors, -(-len(sensors) // GROUP_SIZE))]
    while sum(_exchange(company, one, other) for one, other in combinations(parts, 2)):
        pass
    groups = [Group(tuple(sorted(part)), _guests(company, part, sensors)) for part in parts]
    return groups if evaluated.all() else [*groups, Group(tuple(np.flatnonzero(~evaluated).tolist()))]


def _exchange(company: Company, one: list[int], other: list[int]) -> bool:
    """Makes the best exchange of two sensors, in place, if there is any worth making."""
    options = [
        ([*one[:i], theirs, *one[i + 1 :]], [*other[:j], ours, *other[j + 1 :]])
        for i, ours in enumerate(one)
        for j, theirs in enumerate(other)
    ]
    now, *costs = (sum(company.cost(part, part) for part in parts) for parts in [(one, other), *options])
    if min(costs) > now - LEAST_GAIN:
        return False
    one[:], other[:] = options[np.argmin(costs)]
    return True


def _guests(company: Company, members: list[int], sensors: list[int]) -> tuple[int, ...]:
    """Enough to make up a full group, and more if its members would be short of sound company."""
    columns = list(members)
    while len(columns) < WIDEST:
        others = [sensor for sensor in sensors if sensor not in columns]
        if len(columns) < GROUP_SIZE:
            best = min(others, key=lambda guest: company.cost(members, [*columns, guest]))
        else:
            enough = company.shortfall(members, columns) - WORTH_A_GUEST
            others = [guest for guest in others if company.shortfall(members, [*columns, guest]) < enough]
            if not others:
                break
            best = min(others, key=lambda guest: company.cost(members, [*columns, guest]))
        columns.append(best)
    return tuple(sorted(columns[len(members) :]))


def _days(series: Series) -> Floats:
    """(sensor, day, row), of days that have readings."""
    length = min(max(DAY // series.step, LEAST_ROWS), len(series.values))
    days = series.values[: len(series.values) // length * length].reshape(-1, length, series.values.shape[1])
    logged = np.flatnonzero(np.isfinite(days).any(axis=(1, 2)))
    return days[logged[:: len(logged) // MOST_DAYS + 1]].transpose(2, 0, 1)


def _strays(days: Floats) -> Mask:
    apart = np.abs(days - middle(days))
    count = np.isfinite(apart).sum(axis=2)
    distance = np.sqrt(np.nansum(apart**2, axis=2) / np.where(count, count, np.nan))
    return distance > STRAY_DEGREES + STRAY_TIMES * middle(distance)


def _closeness(days: Floats, sound: Mask) -> Floats:
    """From the days on which both are sound, so that a shared fault does not make two sensors close."""
    spreads, copied = [], np.zeros((len(days), len(days)), bool)
    for day, is_sound in zip(days.transpose(1, 0, 2), sound.T, strict=True):
        present, values = np.isfinite(day) * 1.0, np.nan_to_num(day)
        count, sums, squares = present @ present.T, values @ present.T, values**2 @ present.T
        count[count < 2] = np.nan
        mean_square = (squares + squares.T - 2 * values @ values.T) / count
        moves = squares / count - (sums / count) ** 2 > STRAY_DEGREES**2
        copied |= (mean_square < 1e-9) & moves & (count >= LEAST_ROWS)
        variance = np.maximum(mean_square - ((sums - sums.T) / count) ** 2, 0)
        spreads.append(np.where(np.outer(is_sound, is_sound), np.sqrt(variance), np.nan))
    closeness = 1 / (SENSOR_NOISE + np.nan_to_num(middle(np.array(spreads)), nan=UNRELATED))
    return np.where(copied, COPY_CLOSENESS, closeness) * (1 - np.eye(len(days)))
