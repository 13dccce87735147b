"""The demo's dozen simulated lone loggers, which stand among its masts and share their weather."""

import numpy as np

from cleaning.simulation.logger_faults import with_fault, with_snowy_winter, with_wrong_clock
from cleaning.simulation.lone_loggers import Logger, Setup, put_out
from cleaning.simulation.sites import Site
from cleaning.simulation.terrain import Plot
from cleaning.simulation.valley import Valley
from cleaning.simulation.weather import Region
from stations.clock import DAY, HOUR

DAYS = 400
# The masts have no inversions or föhn, and in rougher country would be poor references.
ROUGHNESS = 0.25
HOURLY = Setup(step=HOUR, resolution=0.0625, outages_a_year=1)
HALF_HOURLY = Setup(step=HOUR // 2, resolution=0.1, outages_a_year=1)


def _plot(number: int, latitude: float, longitude: float, elevation: float, **traits: float) -> Plot:
    return Plot(Site(f"plot-{number:02}", f"Plot {number:02}", latitude, longitude, elevation), **traits)


PLOTS = {
    _plot(1, 44.216, -122.249, 450, hollow=0.5): HALF_HOURLY,
    _plot(2, 44.222, -122.238, 560, forest=0.6): HOURLY,
    _plot(3, 44.205, -122.231, 690, west=0.5): HOURLY,
    _plot(4, 44.229, -122.214, 540, hollow=0.3, foehn=0.3): HALF_HOURLY,
    _plot(5, 44.241, -122.203, 820, west=-0.5): HOURLY._replace(days_late=25),
    _plot(6, 44.218, -122.191, 760, forest=0.8): HOURLY._replace(phase=HOUR // 2),
    _plot(7, 44.233, -122.176, 720, hollow=0.4, forest=0.3): HOURLY,
    _plot(8, 44.252, -122.163, 1060, west=0.3): HALF_HOURLY,
    _plot(9, 44.212, -122.148, 1190, forest=0.4): HOURLY,
    _plot(10, 44.262, -122.134, 1340, west=-0.3): HOURLY,
    _plot(11, 44.221, -122.113, 1450): HOURLY,
    _plot(12, 44.236, -122.155, 930, forest=0.2): HALF_HOURLY,
}
BURIED_SHARE = 1 / 4  # the highest: plots 9, 10 and 11
# Plot, fault, first day, and days long; None if it has not been mended. Plots 1 and 7 stay sound.
FAULTS = (
    (2, "offset", 130, 55),
    (3, "shield", 90, 125),
    (4, "drift", 190, None),
    (5, "indoors", 0, 9),
    (6, "indoors", 0, 4),
    (8, "fallen", 270, 110),
)
SLOW_PLOT, SLOW_BY, SLOW_FROM_DAY = 12, 3 * DAY + 6 * HOUR, DAYS - 35


def demo_loggers(region: Region, seed: int = 0) -> list[Logger]:
    """One for each of PLOTS, over the last DAYS of the region's weather."""
    random = np.random.default_rng([seed, len(PLOTS)])
    valley = Valley(region.last(DAYS), ROUGHNESS, random)
    sound = [put_out(valley, plot, setup, random) for plot, setup in PLOTS.items()]
    loggers = dict(enumerate(with_snowy_winter(sound, BURIED_SHARE, random), start=1))
    for number, name, day, days in FAULTS:
        loggers[number] = with_fault(loggers[number], name, day, days, random)
    loggers[SLOW_PLOT] = with_wrong_clock(loggers[SLOW_PLOT], -SLOW_BY, SLOW_FROM_DAY)
    return list(loggers.values())
