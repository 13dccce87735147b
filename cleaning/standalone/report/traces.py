"""What the report's charts draw."""

import math
from collections.abc import Sequence

import numpy as np

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Flag, Floats, Series, Verdicts
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.thinning import Rows, thin
from stations.clock import DAY

OVERVIEW_BUCKETS = 5000
EPISODE_BUCKETS = 150
DECIMALS = 2

Points = dict[str, list[int] | list[float | None]]


def surroundings(episode: Episode, series: Series) -> tuple[int, int]:
    """The first row and the stop row of an episode with enough on either side to judge it by."""
    margin = max((episode.end - episode.start) // 3, DAY, 6 * series.step)
    first, last = (
        (time - series.start) // series.step for time in (episode.start - margin, episode.end + margin)
    )
    return max(first, 0), min(last + 1, len(series.values))


def sensor_traces(
    series: Series, verdicts: Verdicts, sensor: int, episodes: Sequence[Episode], own: OwnRows | None = None
) -> dict[str, Points]:
    """Thinned over the whole record, and in more detail around the sensor's `episodes`.

    With `own`, only those slots are drawn, so that nothing lies between a slow sensor's readings.
    """
    slots = np.unique(own.positions(series)) if own else np.arange(len(series.values))
    raw, flag = series.values[slots, sensor], verdicts.flag[slots, sensor]
    refused, questioned = verdicts.refused[slots, sensor], verdicts.questioned[slots, sensor]
    replaced = refused | (flag == Flag.MISSING)
    estimate = verdicts.estimate[slots, sensor].astype(np.float64)
    windows = [slots.searchsorted(surroundings(one, series)) for one in episodes if one.sensor == sensor]

    def drawn(values: Floats) -> Rows:
        details = (first + thin(values[first:stop], EPISODE_BUCKETS) for first, stop in windows)
        rows = np.unique(np.concatenate([thin(values, OVERVIEW_BUCKETS), *details]))
        blank = np.isnan(values[rows])
        return rows[~(blank & np.append(True, blank[:-1]))]  # one blank is enough to break a line

    def line(values: Floats) -> Points:
        return _points(values, drawn(values), slots)

    def markers(grade: Flag) -> Points:
        values = np.where(flag == grade, raw, np.nan)
        rows = drawn(values)
        return _points(values, rows[flag[rows] == grade], slots)

    return {
        "accepted": line(np.where(replaced, np.nan, raw)),
        "questioned": line(np.where(_with_neighbours(questioned) & ~replaced, raw, np.nan)),
        "estimate": line(np.where(_with_neighbours(replaced), np.where(replaced, estimate, raw), np.nan)),
        "raw": line(np.where(_with_neighbours(refused), raw, np.nan)),
        "bad": markers(Flag.SUSPECT),
        "veryBad": markers(Flag.FAIL),
    }


def _with_neighbours(chosen: np.ndarray) -> np.ndarray:
    """So that a line meets the accepted readings at both ends."""
    return chosen | np.append(chosen[1:], False) | np.append(False, chosen[:-1])


def _points(values: Floats, rows: Rows, slots: Rows) -> Points:
    numbers = values[rows].round(DECIMALS)
    return {
        "rows": slots[rows].tolist(),
        "values": [number if math.isfinite(number) else None for number in numbers.tolist()],
    }
