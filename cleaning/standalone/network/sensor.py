"""A cleaned sensor of a network, on its own step and stamps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cleaning.dbn.checks import check_only
from cleaning.dbn.interface import Flag, Floats, Limits, Reason, Series, Verdicts
from cleaning.standalone.network.layout import OwnRows
from cleaning.standalone.network.schedule import Seconds

# These say nothing of the reading next to them.
MOMENTARY = (Reason.SENTINEL, Reason.RANGE, Reason.SPIKE)


@dataclass(frozen=True, eq=False)
class CleanedSensor:
    station: str
    name: str
    title: str  # tells it from every other sensor of the network
    files: int  # that it was joined from
    seconds: Seconds
    raw: Floats
    verdicts: Verdicts  # one-dimensional

    @cached_property
    def flag_counts(self) -> np.ndarray:
        return np.bincount(self.verdicts.flag, minlength=max(Flag) + 1)


def own_verdicts(rows: OwnRows, station: Verdicts, column: int, limits: Limits) -> Verdicts:
    """A reading that lost its slot to a nearer one gets the checks, and shares any lasting fault."""
    verdicts = Verdicts._make(array[:, column][rows.slots] for array in station)
    if len(others := np.flatnonzero(~rows.is_laid)):
        checked = check_only(Series(0, 1, rows.raw[others, None]), [limits])
        is_lasting = verdicts.refused[others] & ~np.isin(verdicts.reason[others], MOMENTARY)
        own = ~is_lasting | (checked.flag[:, 0] != Flag.NOT_EVALUATED)
        for name in ("flag", "state", "reason", "fault_probability"):
            getattr(verdicts, name)[others[own]] = getattr(checked, name)[own, 0]
    return verdicts
