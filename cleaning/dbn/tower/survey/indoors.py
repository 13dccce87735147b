"""A logger in a room, a car or a rucksack.

    reading ~ Student(room, room_sd)
    change over a slice ~ Student(0, room_change, or damping × the air's)

against the season's temperature, and the change that is usual at that hour. Now and then it is carried
about, and changes as much as the air does.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate
from cleaning.dbn.tower.climate import fit_weather
from cleaning.dbn.tower.readings import ABSENT, Readings, middle
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.slices import Days, rows_a_slice, slices_of
from cleaning.dbn.tower.survey.spells import chance_of_fault, likeliest_edge, mixture, spells, student
from cleaning.dbn.tower.tables import Singles, interpolate, local_mean, look_up, totals
from stations.clock import DAY, HOUR


class Indoors(NamedTuple):
    rate: Rate = Rate(every=20_000, lasts=5)
    at_either_end: float = 0.05  # the chance that a record opens or closes indoors
    room: float = 20.5  # °C
    room_sd: float = 3.0
    room_change: float = 0.35  # °C in a slice
    carried: float = 0.1  # the share of slices in which it moves like the air
    damping: float = 0.3  # of the air's changes, in a bag or a car
    calm: float = 0.15  # the share of slices in which thick cloud damps the air itself as much
    level_memory: int = DAY // 2
    change_memory: int = 5 * HOUR
    liveliest: float = 0.4  # of the air's usual change, on most slices of a spell
    coldest: float = 10.0  # °C: a still sensor below this is buried or stuck
    frozen: float = 0.25  # °C: no room stays within this, so the sensor is stuck


INDOORS = Indoors()


def find_indoors(readings: Readings, outdoors: Readings, resolution: Floats) -> list[Regime]:
    """`outdoors` are slices without what is still or gross, to say what the season is like."""
    slices, regimes = slices_of(readings), []
    outdoors = outdoors.without(_may_be_a_room(outdoors))
    baseline, weather = fit_weather(outdoors)
    season = interpolate(baseline, slices.times)[0], look_up(weather, slices.cells)
    moved = np.abs(middle(np.diff(outdoors.values, prepend=ABSENT)))
    usual = look_up(local_mean(*totals(moved, slices.cells), days=25, hours=1, prior=5), slices.cells)
    for sensor, (raw, values) in enumerate(zip(readings.values, slices.values, strict=True)):
        if not (values > INDOORS.coldest).any():
            continue
        evidence = _weigh(
            values, season, np.hypot(usual, resolution[sensor] / 2), resolution[sensor], slices.step
        )
        for spell, probability in spells(chance_of_fault(evidence, at_first=1e-6), ~np.isnan(values)):
            rows = _dated(raw, spell, readings.step)
            if _is_roomlike(raw[rows], np.abs(np.diff(values[spell])) / (usual[spell][1:] + 1e-3)):
                regimes.append(Regime.over(readings.times, sensor, rows, Reason.INDOORS, probability))
    return regimes


def _may_be_a_room(slices: Readings) -> Mask:
    """Warm, quiet days at a lively station. Left in, months indoors would become its climate."""
    days = Days.of(slices.times, DAY // 2)
    high, low = (extreme.reduceat(slices.values, days.firsts, axis=1) for extreme in (np.fmax, np.fmin))
    is_roomlike = (high - low < INDOORS.room_sd) & (np.abs(high - INDOORS.room) < 2 * INDOORS.room_sd)
    others = middle(np.where(is_roomlike, ABSENT, high - low).ravel())
    return (is_roomlike & (others > 1.5 * INDOORS.room_sd) & (slices.step < DAY // 3))[:, days.number]


def _weigh(
    values: Singles, season: tuple[Singles, Singles], usual: Singles, resolution: float, step: int
) -> Evidence:
    """For two states: in a room, and in a bag."""
    level = student(values - INDOORS.room, INDOORS.room_sd, 8) - student(values - season[0], season[1], 8)
    change, damped = np.diff(values, prepend=ABSENT), np.hypot(INDOORS.damping * usual, resolution / 2)
    outside = mixture(INDOORS.calm, student(change, damped), student(change, usual))
    scales = np.stack([np.full_like(damped, np.hypot(INDOORS.room_change, resolution / 2)), damped])
    inside = mixture(INDOORS.carried, student(change, 2 * usual), student(change, scales))
    # Air that is no livelier than a room says nothing by being still.
    still = np.nan_to_num(np.minimum(inside - outside, np.log(np.maximum(usual / INDOORS.room_change, 1))))
    log_ratio = min(1, step / INDOORS.level_memory) * level + min(1, step / INDOORS.change_memory) * still
    evidence = Evidence.steady(INDOORS.rate, step, log_ratio)
    (first, last), (begins, ends) = np.flatnonzero(~np.isnan(values))[[0, -1]], INDOORS.rate.per_row(step)
    evidence.begin[:, first] *= INDOORS.at_either_end / begins
    evidence.stay[:, last] *= INDOORS.at_either_end / begins * ends
    return evidence


def _is_roomlike(raw: Singles, movement: Singles) -> bool:
    """Warm and quiet, and yet not frozen. `movement` is against the air's usual."""
    raw, movement = raw[~np.isnan(raw)], movement[~np.isnan(movement)]
    if not (len(raw) and len(movement)):
        return False
    low, centre, high = np.quantile(raw, [0.05, 0.5, 0.95])
    return (
        centre > INDOORS.coldest
        and high - low > INDOORS.frozen
        and bool(np.median(movement) < INDOORS.liveliest)
    )


def _dated(raw: Singles, spell: slice, step: int) -> slice:
    """From slices to rows: each edge is where the readings leave the room's temperature."""
    rows = rows_a_slice(step)
    first, stop = spell.start * rows, min(spell.stop * rows, len(raw))

    def rows_outside(values: Singles, edge: int) -> int:
        if np.isnan(values[:edge]).all():
            return 0
        low = max(edge - 2 * rows, 0)
        inner = values[edge + rows : edge + 4 * rows]
        room = np.nanmedian(inner) if np.isfinite(inner).any() else INDOORS.room
        near = values[low : edge + 2 * rows] - room
        return low + likeliest_edge(
            student(near, 2 * INDOORS.room_change) - student(near, 2 * INDOORS.room_sd), 0 * near
        )

    return slice(rows_outside(raw, first), len(raw) - rows_outside(raw[::-1], len(raw) - stop))
