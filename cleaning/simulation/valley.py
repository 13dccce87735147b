"""Simulated weather that sets sound neighbours apart. None of it is a fault.

`roughness` runs from 0 on a plain to 1 in high mountains.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cleaning.dbn.interface import Floats
from cleaning.simulation.terrain import Plot
from cleaning.simulation.weather import (
    LAPSE_RATE,
    SEA_LEVEL_MEAN,
    SEASONAL_SWING,
    SUN_HEATING,
    Region,
    fading_sum,
    lagged,
    sun_height,
    wander,
)
from stations.clock import DAY, HOUR, YEAR

PIVOT_ELEVATION = 900.0  # metres: a change of lapse rate leaves the air here as it is
POOL_COOLING, CITY_WARMING = 7.0, 4.0  # °C, on the calmest and clearest night
SLOPE_DELAY = 1.5 * HOUR  # of the sun's heating, on a slope that faces due west
FOREST_SHADE = 0.4  # of the daily cycle, lost under a closed canopy
FRONT_SPEED = 25 / HOUR  # km a second
INVERSION_LAYER = 150.0  # metres over which the cold air gives way to the warm
STORMS_A_YEAR = 4  # at each site
PATCH_SIZE = 4.0  # km over which local anomalies are alike
PATCH_WAVES = 40


class Spells(NamedTuple):
    """How often a kind of weather comes, for how many days, and by how many °C."""

    times_a_year: float
    days: tuple[float, float]
    size: tuple[float, float]
    winter_preference: float  # 0 for none; from 1 up, it never comes in midsummer


FOEHN = Spells(14, (0.4, 2.5), (4, 10), 0.5)
INVERSIONS = Spells(5, (2, 9), (4, 10), 2.0)


class LocalWeather(NamedTuple):
    air: Floats  # °C at the region's times
    sunshine: Floats  # 0 to 1


class Valley:
    """What neighbours share besides the region's weather. A plot costs the same, however many there are."""

    def __init__(self, region: Region, roughness: float, random: Generator) -> None:
        self.region, self.roughness = region, roughness
        self.foehn, self.inversion = self._spells(FOEHN, random), self._spells(INVERSIONS, random)
        self.inversion_top = PIVOT_ELEVATION + 200 * self._wander(random, 5 * DAY)
        self.calm = _logistic(1.5 * self._wander(random, DAY) + region.fronts + self.inversion + 0.5)
        # Steepest in summer and behind a cold front.
        steepening = 0.25 * region.summer - 0.06 * region.fronts + 0.25 * self._wander(random, 1.5 * DAY)
        self.lapse_change = LAPSE_RATE * self._lagged(steepening, 3 * HOUR)
        self.front_heading = 0.8 * self._wander(random, 3 * DAY)  # radians from due east
        # Waves of random direction and length add up to a field with a Gaussian correlation.
        self.wave_numbers = random.normal(0, 1 / PATCH_SIZE, (PATCH_WAVES, 2))
        self.wave_phases = random.uniform(0, 2 * np.pi, PATCH_WAVES)
        waves = [self._lagged(self._wander(random, 10 * HOUR), HOUR) for _ in range(PATCH_WAVES)]
        self.waves = np.array(waves, np.float32)

    def weather_at(self, plot: Plot, random: Generator) -> LocalWeather:
        region, elevation = self.region, plot.site.elevation
        clear = _logistic(-region.overcast - (0.3 + 0.3 * self.roughness) * self._wander(random, 2 * HOUR))
        sun = sun_height(plot.site, region.times - round(plot.west * SLOPE_DELAY))
        sunshine = sun * (0.15 + 0.85 * clear)
        heating = self._lagged(sunshine - 0.2 * clear, (2.5 + plot.forest) * HOUR)
        # Summits stand in the free air, which has little daily cycle.
        cycle = (1 - FOREST_SHADE * plot.forest) * np.exp(min(PIVOT_ELEVATION - elevation, 0) / 3000)
        # Föhn reaches the ground at each site in its own time, and scours out the cold air.
        breakthrough = plot.foehn * self.foehn * _logistic(1 + 3 * self._wander(random, 8 * HOUR))
        foehn = self._lagged(breakthrough, HOUR / 2)
        still_night = self._lagged(clear * self.calm * np.exp(-8 * sun - foehn), 2 * HOUR)
        under_inversion = _logistic((self.inversion_top - elevation) / INVERSION_LAYER) * np.exp(-foehn)

        air = SEA_LEVEL_MEAN - LAPSE_RATE * elevation - self.lapse_change * (elevation - PIVOT_ELEVATION)
        air += SEASONAL_SWING * region.summer + SUN_HEATING * cycle * heating
        air += region.air_mass + self._fronts_at(plot, random) + foehn
        air += (CITY_WARMING * plot.city - POOL_COOLING * plot.hollow) * still_night
        air -= self.roughness * self.inversion * under_inversion
        air += self._storms(sun, random) + self._local_anomaly(plot, sunshine, random)
        return LocalWeather(air, sunshine)

    def _fronts_at(self, plot: Plot, random: Generator) -> Floats:
        """Ridges hold a front back from some sites."""
        (east, north), times = plot.position, self.region.times
        delay = (east * np.cos(self.front_heading) + north * np.sin(self.front_heading)) / FRONT_SPEED
        return np.interp(times - delay - self.roughness * random.uniform(0, HOUR), times, self.region.fronts)

    def _storms(self, sun: Floats, random: Generator) -> Floats:
        """A downdraught on a summer's day: degrees lost in minutes, and regained in hours."""
        chance = STORMS_A_YEAR * self.region.step / YEAR * 7 * sun * np.maximum(self.region.summer, 0)
        falls = np.zeros(len(sun))
        rows = np.flatnonzero(random.random(len(sun)) < chance)
        falls[rows] = random.uniform(4, 10, len(rows))
        return -self._lagged(fading_sum(falls, 2.5 * HOUR / self.region.step), HOUR / 4)

    def _local_anomaly(self, plot: Plot, sunshine: Floats, random: Generator) -> Floats:
        """Largest in calm air, which gives the differences between neighbours their heavy tails."""
        weights = np.sqrt(2 / PATCH_WAVES) * np.cos(self.wave_numbers @ plot.position + self.wave_phases)
        anomaly = 0.8 * (weights.astype(np.float32) @ self.waves) + 0.25 * self._wander(random, 10 * DAY)
        anomaly += 0.55 * self._lagged(self._wander(random, 4 * HOUR), HOUR / 2)
        eddies = (0.12 + 0.45 * sunshine) * self._wander(random, HOUR / 2)
        return (0.4 + 0.7 * self.roughness) * (0.5 + self.calm) * anomaly + eddies

    def _spells(self, spells: Spells, random: Generator) -> Floats:
        step, summer = self.region.step, self.region.summer
        chance = spells.times_a_year * step / YEAR * (1 - spells.winter_preference * summer)
        sizes = np.zeros(len(summer))
        for first in np.flatnonzero(random.random(len(summer)) < chance):
            length = round(random.uniform(*spells.days) * DAY / step)
            sizes[first : first + length] = random.uniform(*spells.size)
        return self._lagged(sizes, spells.days[0] * DAY / 4)

    def _wander(self, random: Generator, seconds: float) -> Floats:
        return wander(random, len(self.region.times), seconds / self.region.step)

    def _lagged(self, values: Floats, seconds: float) -> Floats:
        return lagged(values, seconds / self.region.step)


def _logistic(values: Floats) -> Floats:
    return 1 / (1 + np.exp(-values))
