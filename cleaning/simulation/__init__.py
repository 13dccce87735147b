"""A simulated network, shaped like the one in Dereszynski and Dietterich (2007)."""

from cleaning.simulation.faults import SENTINELS, Fault
from cleaning.simulation.network import Simulated, simulate
from cleaning.simulation.sites import HEIGHTS, NETWORK, UTC_OFFSET_HOURS, Site

__all__ = ["HEIGHTS", "NETWORK", "SENTINELS", "UTC_OFFSET_HOURS", "Fault", "Simulated", "Site", "simulate"]
