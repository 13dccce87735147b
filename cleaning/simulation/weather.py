"""Simulated mountain weather: wet, dull winters and dry, clear summers."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator
from numpy.typing import NDArray

from cleaning.dbn.interface import Floats
from cleaning.simulation.sites import HEIGHTS, Site
from stations.clock import DAY, HOUR, YEAR

WARMEST_DAY, LONGEST_DAY, DEEPEST_SNOW_DAY = 208, 171, 58  # days after New Year
AXIAL_TILT = np.radians(23.44)

SEA_LEVEL_MEAN = 11.2  # °C
LAPSE_RATE = 0.0042  # °C a metre
SEASONAL_SWING = 6.3  # °C, besides the sun's own heating
SUN_HEATING = 21.0  # °C that an endless overhead sun would add
FRONTS_A_YEAR = 30
SNOW_LINE = 400.0  # metres
SNOW_PER_METRE = 0.0024  # of peak depth, for each metre above the snow line
HEAVY_WINTER_EVERY = 4  # years


class Weather(NamedTuple):
    air: Floats  # °C, by time and height
    sunshine: Floats  # 0 to 1
    snow_depth: Floats  # metres


class Region(NamedTuple):
    """The weather that all sites share."""

    times: NDArray[np.int64]
    step: int
    summer: Floats  # −1 in midwinter to 1 in midsummer
    fronts: Floats  # °C
    overcast: Floats  # log odds of cloud
    air_mass: Floats  # °C from the season's mean

    def last(self, days: int) -> "Region":
        rows = slice(-days * DAY // self.step, None)
        summer, fronts, overcast = self.summer[rows], self.fronts[rows], self.overcast[rows]
        return Region(self.times[rows], self.step, summer, fronts, overcast, self.air_mass[rows])


def make_region(times: NDArray[np.int64], step: int, random: Generator) -> Region:
    return Region(times, step, *_sky(times, step, random), _air_mass(len(times), step, random))


def _sky(times: NDArray[np.int64], step: int, random: Generator) -> tuple[Floats, Floats, Floats]:
    """A Region's summer, fronts and overcast."""
    summer = _season(times, WARMEST_DAY)
    fronts = _fronts(random, summer, step)
    overcast = 1.7 * wander(random, len(times), 1.5 * DAY / step) - 1.5 * summer - 0.6 * fronts - 0.6
    return summer, fronts, overcast


def _air_mass(length: int, step: int, random: Generator) -> Floats:
    return lagged(2.8 * wander(random, length, 4 * DAY / step), 10 * HOUR / step)


def make_weather(
    site: Site, times: NDArray[np.int64], step: int, regional: Generator, local: Generator
) -> Weather:
    """Sites given equal `regional` generators share their clouds, fronts and winters."""
    length, (summer, fronts, overcast) = len(times), _sky(times, step, regional)
    overcast += 0.6 * wander(local, length, 2 * HOUR / step)
    clear = 1 / (1 + np.exp(overcast))
    sun = sun_height(site, times)
    sunshine = sun * (0.15 + 0.85 * clear)
    # Under a clear sky the ground gains heat by day and loses it by night.
    heating = lagged(sunshine - 0.2 * clear, 2.5 * HOUR / step)

    air = SEA_LEVEL_MEAN - LAPSE_RATE * site.elevation + SEASONAL_SWING * summer + SUN_HEATING * heating
    air += fronts + _air_mass(length, step, regional)
    air += lagged(0.7 * wander(local, length, 8 * HOUR / step), HOUR / step)
    air += (0.12 + 0.45 * sunshine) * wander(local, length, 0.5 * HOUR / step)
    profile = _profile(local, heating, sunshine, step)
    return Weather(air[:, None] + profile, sunshine, _snow_depth(site, times, step, regional))


def _profile(random: Generator, heating: Floats, sunshine: Floats, step: int) -> Floats:
    """As at the paper's masts, the top is the warmest in mid-afternoon and the coolest at night."""
    length = len(heating)
    gradient = (0.42 * np.tanh(5 * heating) - 0.1) * np.exp(0.25 * wander(random, length, 6 * HOUR / step))
    eddies = np.column_stack([wander(random, length, 0.5 * HOUR / step) for _ in HEIGHTS])
    above_middle = np.array(HEIGHTS) - np.mean(HEIGHTS)
    return gradient[:, None] * above_middle + (0.04 + 0.1 * sunshine[:, None]) * eddies


def _season(times: NDArray[np.int64], peak_day: int) -> Floats:
    return np.cos(2 * np.pi * (times - peak_day * DAY) / YEAR)


def sun_height(site: Site, times: NDArray[np.int64]) -> Floats:
    """The sine of the sun's elevation; zero at night."""
    declination = AXIAL_TILT * _season(times, LONGEST_DAY)
    hour_angle = 2 * np.pi * (times % DAY / DAY - 0.5) + np.radians(site.longitude)
    latitude = np.radians(site.latitude)
    overhead = np.sin(latitude) * np.sin(declination)
    return np.maximum(overhead + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle), 0)


def _fronts(random: Generator, summer: Floats, step: int) -> Floats:
    """Cold fronts, commoner in winter: a fall of some degrees in a few hours, and days of recovery."""
    arrives = random.random(len(summer)) < FRONTS_A_YEAR * step / YEAR * (1 - 0.6 * summer)
    falls = arrives * random.uniform(2, 7, len(summer))
    return -lagged(fading_sum(falls, 1.5 * DAY / step), 1.5 * HOUR / step)


def _snow_depth(site: Site, times: NDArray[np.int64], step: int, random: Generator) -> Floats:
    """A pack that builds slowly, with storms, and melts faster."""
    years = (times - DEEPEST_SNOW_DAY * DAY) / YEAR
    winter = np.rint(years).astype(int)
    days = (years - winter) * YEAR / DAY
    shape = np.exp(-((days / np.where(days < 0, 48, 32)) ** 2))
    severity = random.uniform(0.65, 1.0, winter[-1] - winter[0] + 1)[winter - winter[0]]
    severity[winter % HEAVY_WINTER_EVERY == 1] = 1.35
    storms = 1 + 0.05 * lagged(wander(random, len(times), 6 * DAY / step), 2 * DAY / step)
    return max(site.elevation - SNOW_LINE, 0) * SNOW_PER_METRE * severity * shape * storms


def wander(random: Generator, length: int, memory: float) -> Floats:
    """Red noise of unit variance that forgets in `memory` steps."""
    keep = np.exp(-1 / memory)
    shocks = random.standard_normal(length)
    shocks[1:] *= np.sqrt(1 - keep**2)
    return fading_sum(shocks, memory)


def lagged(values: Floats, memory: float) -> Floats:
    """What a body with a time constant of `memory` steps makes of the values."""
    return pl.Series(values).ewm_mean(alpha=-np.expm1(-1 / memory), adjust=False).to_numpy(writable=True)


def fading_sum(values: Floats, memory: float) -> Floats:
    """yₜ = xₜ + exp(−1 / memory) yₜ₋₁"""
    return lagged(np.append(0.0, values), memory)[1:] / -np.expm1(-1 / memory)
