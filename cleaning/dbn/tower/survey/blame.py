"""Which of two sensors is wrong, when their difference alone cannot say.

The log odds add up over what a technician would look at: which one jumped, which one left its own
climate, which one a third sensor sides with, what the field log says, and what an expert has labelled.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import MAD_TO_SD, Mask
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.agreement import Labelled
from cleaning.dbn.tower.survey.daily_chain import DailyEvidence
from cleaning.dbn.tower.survey.field_log import Change, is_near
from cleaning.dbn.tower.survey.spells import LABEL_WEIGHT, student
from cleaning.dbn.tower.tables import HOURS, SEASONS, Singles
from stations.clock import DAY, HOUR


class Blame(NamedTuple):
    sure: float = 3.0  # log odds: 95%
    weather_spell: int = 6 * DAY  # weather further apart than this is independent
    year_to_year: float = 0.8  # °C by which a whole year can be warm or cold
    cycle_sd: float = 0.1  # the share by which a season's daily cycle differs from year to year
    least_seen: int = 7 * DAY  # of sound readings, for a season's climate to be known
    longest_jump: int = 6 * HOUR  # across a longer gap the air may have done anything
    sun_only_warms: float = 5.0  # log odds that of two sensors, the one warmer in sunshine is wrong
    logged_change: float = 6.0  # log odds that it is the one which was replaced or moved just then
    least_jump: float = 1.0  # °C


BLAME = Blame()


def by_climate(
    slices: Readings, weather: Singles, sound: Mask, pair: list[int], rows: slice, shape: Singles
) -> float:
    """`sound` marks the slices that the baseline was fitted to, and `weather` is the anomalies' scale.

    `shape` is the fault's error over `rows` in average weather. Anomalies count as they follow it.
    """
    seasons, elsewhere = slices.cells // HOURS, sound[pair].min(axis=0)
    elsewhere[rows] = False
    seen = np.bincount(seasons[elsewhere], minlength=SEASONS) * slices.step
    anomalies = slices.anomalies[pair, rows]
    usable = (seen >= BLAME.least_seen)[seasons[rows]] & np.isfinite(anomalies).all(axis=0)
    if not shape[usable].any():
        return 0.0
    spans = usable.sum() * slices.step, seen[np.unique(seasons[rows][usable])].sum()
    variance = np.mean(weather[usable] ** 2) * sum(min(1, BLAME.weather_spell / span) for span in spans)
    weights = shape[usable] / np.abs(shape[usable]).sum()
    first, second = student(anomalies[:, usable] @ weights, np.sqrt(variance + BLAME.year_to_year**2), 8)
    return float(second - first)


def by_witness(evidence: DailyEvidence, pair: list[int], days: slice) -> float:
    """Each day with a third sensor casts half a vote, since weather that parts them lasts."""
    first, second = evidence.log_ratios[pair, :, days].max(axis=1)
    return float(np.clip(first - second, -1, 1) @ (evidence.observed[:, days].sum(axis=0) > 2)) / 2


def by_cycle(slices: Readings, pair: list[int], rows: slice) -> float:
    """For twins, which read the same: the size of the daily cycle is that of the one which is real."""
    changes, usual = np.diff(slices.values[pair[0], rows]), np.diff(slices.baseline[pair, rows])
    seen = ~np.isnan(changes)
    sizes = usual[:, seen] @ changes[seen] / ((usual[:, seen] ** 2).sum(axis=1) + 1e-9)
    doubt = BLAME.cycle_sd * np.sqrt(1 + BLAME.weather_spell / slices.step * 4 / (seen.sum() + 1))
    first, second = student(np.log(np.maximum(sizes, 0.1)), doubt, 8)
    return float(second - first)


def by_jumps(readings: Readings, pair: list[int], rows: slice) -> float:
    """At each edge where their difference jumps, the sound one changes as the air usually does."""
    anomalies = readings.anomalies[pair]
    both = np.flatnonzero(np.isfinite(anomalies).all(axis=0))
    log_odds = 0.0
    for edge in both.searchsorted([rows.start, rows.stop]):
        if 0 < edge < len(both) and (both[edge] - both[edge - 1]) * readings.step <= max(
            BLAME.longest_jump, readings.step
        ):
            near = anomalies[:, both[max(edge - 12, 0) : edge + 12]]
            usual = MAD_TO_SD * np.median(np.abs(np.diff(near))) * np.sqrt(both[edge] - both[edge - 1])
            jumps = anomalies[:, both[edge]] - anomalies[:, both[edge - 1]]
            if abs(jumps[0] - jumps[1]) > BLAME.least_jump:
                first, second = student(jumps, np.hypot(usual, BLAME.least_jump / 5))
                log_odds += second - first
    return float(log_odds)


def by_field_log(changes: Sequence[Sequence[Change]], edges: tuple[int, int]) -> float:
    first, second = (any(is_near(own, edge) for edge in edges) for own in changes)
    return BLAME.logged_change * (first - second)


def by_labels(labelled: Labelled, pair: list[int], rows: slice) -> float:
    faulty, sound = labelled.faulty[pair, rows], labelled.sound[pair, rows]
    against = faulty.sum(axis=1) + (sound[::-1] & ~sound).sum(axis=1)
    return float(LABEL_WEIGHT * (against[0] - against[1]) / max(against.sum(), 1))
