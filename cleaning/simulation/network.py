"""A simulated station's record: weather, then faults, then the logger's rounding."""

from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Floats, Reason, Series
from cleaning.simulation.faults import Fault, Mast
from cleaning.simulation.sites import Site
from cleaning.simulation.weather import Region, make_region, make_weather
from stations.clock import DAY

LOGGER_DECIMALS = 2

# So that the latest weeks always have something to show: kind, sensor, days ago, days long.
# Central's offset has not been mended.
RECENT_FAULTS = {
    "primary": ((Reason.SUN, 1, 24, 12), (Reason.SENTINEL, 3, 5, 0.4), (Reason.SPIKE, 0, 2.3, 0)),
    "central": ((Reason.FLAT, 3, 19, 2), (Reason.SPIKE, 1, 11.6, 0), (Reason.OFFSET, 2, 6, 6)),
    "upper-lookout": ((Reason.NOISE, 2, 21, 3), (Reason.SENTINEL, 3, 12, 2.5), (Reason.SPIKE, 2, 4.4, 0)),
}


class Simulated(NamedTuple):
    series: Series  # one column for each of HEIGHTS
    truth: Floats  # the air's temperature, through faults and gaps
    faults: list[Fault]  # by start; a swap is listed for both its sensors


def simulate(site: Site, end: int, days: int, seed: int = 0, step: int = 900) -> Simulated:
    """Days of readings up to the last step at or before `end`. Sites share a seed's regional weather."""
    times = _times(end, days, step)
    local = np.random.default_rng([seed, crc32(site.code.encode())])
    weather = make_weather(site, times, step, np.random.default_rng(seed), local)
    mast = Mast(int(times[0]), step, weather, local)
    mast.bury()
    for kind, sensor, days_ago, days_long in RECENT_FAULTS.get(site.code, ()):
        mast.break_recently(kind, sensor, days_ago, days_long)
    mast.break_at_random()
    mast.lose_power()
    logged = mast.series._replace(values=mast.series.values.round(LOGGER_DECIMALS))
    return Simulated(logged, weather.air, sorted(mast.faults, key=lambda fault: (fault.start, fault.sensor)))


def region_of_masts(end: int, days: int, seed: int = 0, step: int = 900) -> Region:
    """The regional weather that `simulate` gives every site for the same arguments."""
    return make_region(_times(end, days, step), step, np.random.default_rng(seed))


def _times(end: int, days: int, step: int) -> NDArray[np.int64]:
    length = days * DAY // step
    if length < 1:
        raise ValueError(f"{days} days hold no reading at a step of {step} seconds.")
    return end // step * step - step * np.arange(length, dtype=np.int64)[::-1]
