"""A sensor that was moved on its mast, and reads a little warmer or colder in its new place.

The step is taken out before faults are looked for, so that it neither passes for one nor hides a later one.
It is kept as a regime with no reason and a probability of 0.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cleaning.dbn.interface import Mask, Reason
from cleaning.dbn.spans import OPEN
from cleaning.dbn.tower.readings import Readings, middle
from cleaning.dbn.tower.survey.blame import BLAME, by_jumps
from cleaning.dbn.tower.survey.field_log import FIELD_LOG, Change, is_labelled_alike, is_near
from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.dbn.tower.survey.slices import slices_of
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY

OF_LEVEL = (Reason.OFFSET, Reason.DRIFT, Reason.DISAGREE)
# On either side of a move. Over the first alone a step may be weather, and over the second a later fault.
AROUND = (7 * DAY, 60 * DAY)
LEAST_STEP = 1.0  # °C


def find_moves(
    readings: Readings, faulty: Mask, changes: Mapping[int, Sequence[Change]], found: Sequence[Regime]
) -> Iterator[Regime]:
    """`found` are the faults that show with no step taken out. `faulty` is by label and slice."""
    for sensor, own in changes.items():
        moves = [change for change in own if change.is_move]
        regimes = [one for one in found if one.sensor == sensor and one.reason in OF_LEVEL]
        for move in moves:
            if any(_was_mended(one, move, moves, int(readings.times[0])) for one in regimes):
                continue
            if step := _step(readings, faulty[sensor], sensor, move, moves):
                regime = Regime(sensor, move.time, OPEN, Reason.NONE, 0.0, offsets=(step,))
                readings = unmoved(readings, [regime])
                yield regime


def unmoved(readings: Readings, moves: Sequence[Regime]) -> Readings:
    return readings._replace(values=readings.values - Survey(tuple(moves)).moved(readings))


def _was_mended(regime: Regime, move: Change, moves: list[Change], first: int) -> bool:
    """Whether it came by itself, and went at this visit."""
    came_by_itself = regime.start - first > FIELD_LOG.reach and not is_near(moves, regime.start)
    return came_by_itself and is_near([move], regime.end)


def _step(readings: Readings, faulty: Mask, sensor: int, move: Change, moves: list[Change]) -> float:
    """0 unless it is the place's. It is rounded, so that each day's survey finds the same."""
    slices = slices_of(readings)
    excess = slices.values[sensor] - middle(np.delete(slices.values, sensor, axis=0))
    place = np.searchsorted([one.time for one in moves], slices.times) - moves.index(move)
    before, after = (excess[place == side] for side in (0, 1))
    steps = [_level(after, slices.step, span) - _level(before[::-1], slices.step, span) for span in AROUND]
    step = float(np.median([0, *steps]))  # the lesser, or 0 if they differ in sign
    if (
        not LEAST_STEP <= abs(step) <= FIELD_LOG.largest_move
        or any(is_labelled_alike(excess[place == side], faulty[place == side], step) for side in (0, 1))
        or _others_jumped(readings, sensor, move)
    ):
        return 0.0
    return round(step, 1)


def _level(excess: Singles, step: int, span: int) -> float:
    """Over the first `span` seconds that were seen."""
    seen = excess[~np.isnan(excess)][: span // step]
    return float(np.median(seen)) if len(seen) * step >= DAY else np.nan


def _others_jumped(readings: Readings, sensor: int, move: Change) -> bool:
    """As when a neighbour's cable is knocked at the visit."""
    rows = slice(int(readings.times.searchsorted(move.time)), len(readings.times))
    others = [other for other in range(len(readings.values)) if other != sensor]
    return max(by_jumps(readings, [sensor, other], rows) for other in others) <= -BLAME.sure
