"""What merging one sensor into another would do."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from cleaning.jobs.merge_checks import Side, refusals, warnings
from stations import rows
from stations.clock import from_seconds
from stations.models import Sensor
from stations.network.overlap import Readings
from stations.steps import EVER
from stations.storing import SAME_VALUE

EXAMPLES = 5


class MergePlan(NamedTuple):
    sides: tuple[Side, Side]  # the source's and the target's
    new: int
    repeated: int
    conflicting: int
    examples: list[tuple[datetime, float, float]]  # of conflicts: the time, the source's value, the target's
    refusals: list[str]
    warnings: list[str]


def plan_merge(source: Sensor, target: Sensor) -> MergePlan:
    own, theirs = rows.stored(source, *EVER), rows.stored(target, *EVER)
    _, here, there = np.intersect1d(own["time"], theirs["time"], assume_unique=True, return_indices=True)
    differs = np.abs(own["value"][here] - theirs["value"][there]) > SAME_VALUE
    sides = side_of(source, own, here[~differs]), side_of(target, theirs, there[~differs])
    pairs = zip(own[here[differs][:EXAMPLES]], theirs[there[differs][:EXAMPLES]], strict=True)
    return MergePlan(
        sides,
        new=len(own) - len(here),
        repeated=int((~differs).sum()),
        conflicting=int(differs.sum()),
        examples=[(from_seconds(x["time"] // 1000), float(x["value"]), float(y["value"])) for x, y in pairs],
        refusals=refusals(*sides),
        warnings=warnings(*sides),
    )


def side_of(sensor: Sensor, stored: np.ndarray, repeated: np.ndarray) -> Side:
    seconds = stored["time"] // 1000
    readings = Readings(seconds, stored["value"], np.zeros(len(stored), np.int64))
    return Side(sensor, readings, np.delete(seconds, repeated))
