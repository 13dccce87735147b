"""What a new survey changes."""

import numpy as np

from cleaning.dbn.interface import Resurvey
from cleaning.dbn.tower.survey.regime import Regime, Survey
from stations.clock import DAY

SLIGHT = 0.25  # °C of change in a repair that is not worth cleaning years again for
SLIGHTLY_SURER = 0.01  # more can turn a question into a flagged episode
USUAL_AIR = 20.0  # °C from zero, at which a change of gain is judged
WORTH_TRAINING = 7 * DAY  # of a sensor's time that has changed sides


def revise(old: Survey, new: Survey, trained_until: int) -> Resurvey:
    regimes = [next((was for was in old.regimes if is_same(was, now)), now) for now in new.regimes]
    changed = set(regimes) ^ set(old.regimes)
    first = min([old.until, new.until, *(regime.start for regime in changed)])
    moved = sum(_moved(old, new, sensor, trained_until) for sensor in {regime.sensor for regime in changed})
    # What was learned of a sensor is of its first place.
    moved += sum(max(trained_until - regime.start, 0) for regime in changed if not regime.probability)
    return Resurvey(Survey(tuple(regimes), new.until).to_arrays(), first, moved >= WORTH_TRAINING)


def is_same(was: Regime, now: Regime) -> bool:
    if any(
        getattr(was, name) != getattr(now, name)
        for name in ("sensor", "start", "end", "reason", "shift", "is_kept")
    ):
        return False
    knots = np.arange(max(len(was.offsets), len(now.offsets)))
    offsets = np.take(was.offsets, knots, mode="clip") - np.take(now.offsets, knots, mode="clip")
    apart = np.abs(offsets).max() + abs(was.sun - now.sun) + USUAL_AIR * abs(was.gain - now.gain)
    is_as_likely = abs(was.probability - now.probability) < SLIGHTLY_SURER
    return bool(apart < SLIGHT and is_as_likely and np.isfinite(was.sd) == np.isfinite(now.sd))


def _moved(old: Survey, new: Survey, sensor: int, until: int) -> int:
    """The seconds up to `until` that only one of the surveys finds faulty."""
    spans = [[(r.start, min(r.end, until)) for r in one.faults if r.sensor == sensor] for one in (old, new)]
    edges = np.unique([time for some in spans for span in some for time in span])
    was, now = (
        sum(((edges[:-1] >= a) & (edges[:-1] < b) for a, b in some), np.zeros(len(edges) - 1)) > 0
        for some in spans
    )
    return int(np.diff(edges)[was != now].sum())
