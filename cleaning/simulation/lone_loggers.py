"""A simulated network of sound lone loggers. `logger_faults.py` breaks them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cleaning.dbn.interface import Floats, Mask, Series
from cleaning.simulation.faults import OUTAGES, SENSOR_NOISE, Fault
from cleaning.simulation.sites import Site
from cleaning.simulation.terrain import Plot, scatter_plots
from cleaning.simulation.valley import Valley
from cleaning.simulation.weather import make_region
from stations.clock import DAY, HOUR, YEAR

FIRST_OF_SEPTEMBER = 1_630_454_400  # 2021, so that a year holds one whole winter
WEATHER_STEP = 900  # seconds
STEPS = (600, 900, 1800, 1800, HOUR, HOUR, 2 * HOUR, 3 * HOUR)  # seconds, the common ones twice
RESOLUTIONS = (0.01, 0.0625, 0.1, 0.5)  # °C
CALIBRATION_SD = 0.15  # °C, within what makers promise


class Setup(NamedTuple):
    """How a logger was programmed, and when it was out."""

    step: int = 1800  # seconds
    phase: int = 0  # seconds past a multiple of the step
    resolution: float = 0.01  # °C
    days_late: float = 0.0  # put out after the network's start
    days_early: float = 0.0  # fetched before its end
    outages_a_year: float = 0.0


class Logger(NamedTuple):
    site: Site
    series: Series  # one column
    truth: Floats  # the air at each stamp, through faults and gaps; one column
    sunshine: Floats  # 0 to 1
    resolution: float  # °C
    faults: tuple[Fault, ...] = ()  # by start; their `sensor` is 0

    @property
    def faulty(self) -> Mask:
        """The labelled readings; one column."""
        times, labelled = self.series.times, np.zeros(self.truth.shape, bool)
        for fault in self.faults:
            labelled[(fault.start <= times) & (times <= fault.end)] = True
        return labelled & np.isfinite(self.series.values)

    def logging(self, values: Floats) -> "Logger":
        """The same logger with other readings, rounded as it rounds."""
        rounded = (np.rint(values / self.resolution) * self.resolution).round(4)
        return self._replace(series=self.series._replace(values=rounded))


def sound_network(
    count: int,
    days: int,
    seed: int = 0,
    roughness: float = 0.5,
    step: int | None = 1800,
    start: int = FIRST_OF_SEPTEMBER,
) -> list[Logger]:
    """`roughness` runs from 0 on a plain to 1 in high mountains.

    With a `step`, all share one grid and have no gaps. With None they differ in step, phase, resolution
    and span, and have gaps.
    """
    random = np.random.default_rng(seed)
    times = start + WEATHER_STEP * np.arange(days * DAY // WEATHER_STEP + 1, dtype=np.int64)
    valley = Valley(make_region(times, WEATHER_STEP, random), roughness, random)
    return [
        put_out(valley, plot, Setup(step) if step else _any_setup(days, local), local)
        for plot, local in zip(scatter_plots(count, roughness, random), random.spawn(count), strict=True)
    ]


def put_out(valley: Valley, plot: Plot, setup: Setup, random: Generator) -> Logger:
    weather, known, step = valley.weather_at(plot, random), valley.region.times, setup.step
    first = int(known[0] + setup.days_late * DAY)
    times = np.arange(first + (setup.phase - first) % step, int(known[-1] - setup.days_early * DAY), step)
    truth = np.interp(times, known, weather.air)[:, None]
    values = truth + random.normal(random.normal(0, CALIBRATION_SD), SENSOR_NOISE, truth.shape)
    for row in random.integers(
        1, len(times), random.poisson(setup.outages_a_year * len(times) * step / YEAR)
    ):
        days = OUTAGES.shortest + (OUTAGES.longest - OUTAGES.shortest) * random.random() ** 2
        values[row : min(row + round(days * DAY / step), len(times) - 1)] = np.nan
    sunshine = np.interp(times, known, weather.sunshine)
    series = Series(int(times[0]), step, values)
    return Logger(plot.site, series, truth, sunshine, setup.resolution).logging(values)


def _any_setup(days: int, random: Generator) -> Setup:
    step = int(random.choice(STEPS))
    late, early = (random.random(2) < 0.3) * random.uniform(0, days / 4, 2)
    phase = 60 * int(random.integers(step // 60)) if random.random() < 0.5 else 0
    return Setup(step, phase, float(random.choice(RESOLUTIONS)), late, early, OUTAGES.times_a_year)
