"""The days before a logger was put out, in a room whose sun or stove makes it too lively for `indoors`.

The record opens at room temperature, and stays there through nights far warmer than any that follow.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.indoors import INDOORS
from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.dbn.tower.survey.spells import likeliest_edge, student
from cleaning.dbn.tower.tables import Singles
from stations.clock import DAY


class PutOut(NamedTuple):
    days_after: int = 14  # that show what the air is like there
    warmer_nights: float = 4.0  # °C by which the room's coldest hours exceed the warmest of those nights
    probability: float = 0.95


PUT_OUT = PutOut()


def find_put_out(readings: Readings, known: Sequence[Regime]) -> list[Regime]:
    """The `known` rooms are dated better, so they stand unless they miss a day."""
    regimes, day = [], max(DAY // readings.step, 1)
    is_known = Survey(tuple(known)).covers(readings, Reason.INDOORS)
    for sensor, raw in enumerate(readings.values):
        first = int(np.isfinite(raw).argmax())
        rows = slice(first, first + rows_in_a_room(raw[first:], day))
        if (~is_known[sensor, rows]).sum() >= day:
            regimes.append(Regime.over(readings.times, sensor, rows, Reason.INDOORS, PUT_OUT.probability))
    return regimes


def rows_in_a_room(raw: Singles, day: int) -> int:
    """How many of the first rows were; `day` is the rows in a day."""
    # It may be warmer at first, from the hand or the car, but no room is cold.
    stop = int((raw < INDOORS.room - 2 * INDOORS.room_sd).argmax())
    room, after = raw[:stop][np.isfinite(raw[:stop])], raw[stop : stop + PUT_OUT.days_after * day]
    if stop < day or len(after) < PUT_OUT.days_after * day:
        return 0
    nights, noons = (extreme.reduce(after.reshape(-1, day), axis=1) for extreme in (np.fmin, np.fmax))
    if np.isnan(nights).mean() > 0.5 or abs(np.median(room) - INDOORS.room) > 2 * INDOORS.room_sd:
        return 0
    log_ratio = student(raw[:stop] - np.median(room), INDOORS.room_sd / 2)
    log_ratio -= student(raw[:stop] - np.nanmedian(after), np.nanstd(after) + INDOORS.room_sd)
    if (length := likeliest_edge(-log_ratio, np.zeros(stop))) < day:
        return 0
    low, high = np.nanquantile(raw[:length], [0.05, 0.95])
    # A heat wave has warm nights too, but its days swing more than usual.
    is_room = low > np.nanmax(nights) + PUT_OUT.warmer_nights and high - low < np.nanmedian(noons - nights)
    return length if is_room else 0
