"""A spell in °F, as after a logger's program is changed.

    reading = 1.8 × air + 32

The air is that of a much colder sensor on the mast, or else the season's. The reading also jumps by just
that rule as the spell begins and ends, unless a gap hides it.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, likelihood_ratio
from cleaning.dbn.tower.readings import ABSENT, Readings
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import chance_of_fault, mixture, previous_reading, spells, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY, HOUR, YEAR

GAIN, OFFSET = 1.8, 32.0
HOTTEST = 135.0  # °F: the world's record, so anything more is an error code
SAME_IN_BOTH = -40.0
ROUNDING = 0.05  # °C


class Unit(NamedTuple):
    rate: Rate = Rate(every=5000, lasts=30)
    least_error: float = 15.0  # °C; nearer to −40, where the scales meet, it looks like any offset
    mast_sd: float = 1.5  # °C between two sensors
    season_sd: float = 5.0  # °C of weather
    hourly_change: float = 1.0  # °C
    hottest_day: float = 38.0  # °C: a day's median that next to no station reaches
    memory: int = DAY  # readings closer together are not separate evidence
    longest_jump: int = HOUR  # to either side of an edge
    unseen_jump: float = 1e-5  # the chance that it comes or goes gradually all the same


UNIT = Unit()


def find_unit(readings: Readings) -> list[Regime]:
    """`readings` are as logged, since °F can be outside the range of °C."""
    values = np.where(could_be_fahrenheit(readings.values), readings.values, ABSENT)
    coldest, season = np.fmin.reduce(values), _season(readings, np.fmin.reduce(values))
    regimes = []
    for sensor, raw in enumerate(values):
        beside = raw - coldest > UNIT.least_error
        air, sd = np.where(beside, coldest, season), np.where(beside, UNIT.mast_sd, UNIT.season_sd)
        if not (raw - air > UNIT.least_error).any():
            continue
        for rows, probability in spells(chance_of_fault(_weigh(raw, air, sd, readings.step)), ~np.isnan(raw)):
            excess, left = np.nanmedian(raw[rows] - air[rows]), np.nanmedian(_celsius(raw[rows]) - air[rows])
            is_long = np.isfinite(raw[rows]).sum() * readings.step > UNIT.memory
            if (
                is_long
                and excess > max(UNIT.least_error, 3 * abs(left))
                and _is_abrupt(raw, rows, excess, readings.step)
            ):
                regime = Regime.over(readings.times, sensor, rows, Reason.UNIT, probability)
                regimes.append(regime._replace(sd=ROUNDING, gain=GAIN, offsets=(OFFSET,)))
    return regimes


def could_be_fahrenheit(values: Singles) -> Mask:
    return (values > SAME_IN_BOTH) & (values < HOTTEST)


def _celsius(values: Singles) -> Singles:
    return (values - OFFSET) / GAIN


def _is_abrupt(raw: Singles, rows: slice, excess: float, step: int) -> bool:
    """A thaw can be as warm as °F would be, but takes hours to come and to go."""
    reach = max(2, UNIT.longest_jump // step)
    nearby = (raw[max(edge - reach, 0) : edge + reach] for edge in (rows.start, rows.stop))
    return all(len(near) < 2 * reach or not np.ptp(near) < excess / 2 for near in nearby)


def _weigh(raw: Singles, air: Singles, sd: Singles, step: int) -> Evidence:
    level = student(_celsius(raw) - air, sd) - np.log(GAIN) - student(raw - air, sd)
    begin, stay, end = Evidence.steady(UNIT.rate, step, min(1, step / UNIT.memory) * level[None])
    before, rows = previous_reading(raw)
    scale = np.minimum(UNIT.hourly_change * np.sqrt(rows * step / HOUR), 2 * UNIT.season_sd)
    unchanged = student(raw - before, scale)
    jumps = (student(_celsius(raw) - before, scale), student(raw - _celsius(before), scale))
    begun, ended = (likelihood_ratio(mixture(UNIT.unseen_jump, 0.0, jump - unchanged)) for jump in jumps)
    # A change within a gap shows at the reading after it.
    steps = np.minimum(rows, UNIT.rate.lasts * DAY / step) * ~np.isnan(raw)
    return Evidence(begin * begun * steps, stay, end * ended * steps)


def _season(readings: Readings, air: Singles) -> Singles:
    """An annual wave through the days. Those too hot for °C are taken to be in °F already."""
    rows = max(1, DAY // readings.step)
    days = np.sort(air[: len(air) // rows * rows].reshape(-1, rows))
    daily = days[np.arange(len(days)), np.isfinite(days).sum(axis=1) // 2]
    angle = 2 * np.pi / YEAR * readings.times[rows // 2 :: rows][: len(days)]
    daily = np.where(daily > UNIT.hottest_day, _celsius(daily), daily)
    usable = ~np.isnan(daily)
    if not usable.any():
        return air
    waves = np.column_stack([np.ones_like(angle), np.cos(angle), np.sin(angle)])
    wave, day = waves[usable], daily[usable]
    fit, ridge = np.array([np.quantile(day, 0.25), 0, 0]), np.diag([0.0, 1.0, 1.0])
    for _ in range(8):
        miss = (day - wave @ fit) / UNIT.season_sd
        weighted = wave.T / (1 + (miss / 2) ** 4)
        fit = np.linalg.solve(weighted @ wave + ridge, weighted @ day)
    return np.interp(np.arange(len(air)) / rows, np.arange(len(days)) + 0.5, waves @ fit).astype(np.float32)
