"""Where simulated lone loggers stand, and what each place does to the weather."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cleaning.simulation.sites import Site

LATITUDE, LONGITUDE = 44.22, -122.19  # the middle of the masts
KM_A_DEGREE = 111.2
SPACING = 2.5  # km between neighbours, however many there are
VALLEY_FLOOR = 400.0  # metres
FLAT_RELIEF, MOUNTAIN_RELIEF = 60.0, 2000.0  # metres from the lowest site to the highest


class Plot(NamedTuple):
    """Each trait is 0 where it is absent, and 1 at its strongest."""

    site: Site
    hollow: float = 0.0  # cold air pools here
    foehn: float = 0.0
    city: float = 0.0
    forest: float = 0.0
    west: float = 0.0  # how far the slope faces west; −1 faces east

    @property
    def position(self) -> tuple[float, float]:
        """Kilometres east and north of the middle."""
        east = (self.site.longitude - LONGITUDE) * KM_A_DEGREE * np.cos(np.radians(LATITUDE))
        return east, (self.site.latitude - LATITUDE) * KM_A_DEGREE


def scatter_plots(count: int, roughness: float, random: Generator) -> list[Plot]:
    """Hollows and föhn belong to the valley floor of rough country, and towns to flat country."""
    plots = []
    for number in range(1, count + 1):
        east, north = random.uniform(-0.5, 0.5, 2) * SPACING * np.sqrt(count) / KM_A_DEGREE
        height = random.beta(1, 1.5)
        elevation = VALLEY_FLOOR + height * (FLAT_RELIEF + roughness * (MOUNTAIN_RELIEF - FLAT_RELIEF))
        latitude, longitude = LATITUDE + north, LONGITUDE + east / np.cos(np.radians(LATITUDE))
        place = round(float(latitude), 4), round(float(longitude), 4), float(round(elevation))
        plots.append(
            Plot(
                Site(f"plot-{number}", f"Plot {number}", *place),
                hollow=_trait(random, 0.8 * (1 - height)) * (0.4 + 0.6 * roughness),
                foehn=_trait(random, 0.6 * (1 - height)) * roughness,
                city=_trait(random, (0.5 - 0.35 * roughness) * (1 - height)),
                forest=_trait(random, 0.35),
                west=random.uniform(-1, 1) * (0.15 + 0.85 * roughness),
            )
        )
    return plots


def _trait(random: Generator, chance: float) -> float:
    return (random.random() < chance) * random.uniform(0.3, 1)
