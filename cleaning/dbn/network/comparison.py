"""One sensor against its references: the expectation, fitted to it, and the errors that are left."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.network.daily import Noise, Summary
from cleaning.dbn.network.expectation import Borrowed, Expectation, Level
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.tower.sunshine import WARMEST_AFTER_NOON, sunshine
from cleaning.dbn.tower.survey.slices import Days
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY, HOUR, YEAR

SPACING = HOUR  # closer errors add time and next to no evidence


class Sites(NamedTuple):
    """How far a sound site's daily errors may follow each of these. They are standard deviations."""

    level: float = 100.0  # °C: anything
    sun: float = 10.0  # °C at noon: anything
    clear_sun: float = 1.0  # °C more at noon on a clear day
    season: float = 0.5  # °C
    seasonal_sun: float = 1.0  # °C at noon: leaves, snow and shadows come and go
    weight: float = 0.25  # of a reference
    slope: float = 0.03  # against the air
    swing: float = 0.3  # against the size of the daily cycle
    dullest: float = 0.1  # of a clear day's sun


SITES = Sites()


class Comparison:
    def __init__(self, own: Track, references: Sequence[Track], level: Level) -> None:
        self.own, self.step, self.level = own.thinned(SPACING), max(own.step, SPACING), level
        self.borrowed = Borrowed.of(references, self.own.times)
        self.expectation = Expectation.start(self.borrowed)
        self.setting = self.expectation.setting(self.borrowed)

    def fit(self, sound: Mask, is_wary: bool = False) -> None:
        self.expectation = self.expectation.fit(
            self.setting, self.own.values, sound, self.step, self.level, is_wary
        )


class Errors(NamedTuple):
    """Arrays are by the sensor's rows, or (2, day) as a Summary gives them."""

    own: Track
    expected: Singles
    scale: Singles
    above_references: Singles  # °C, against their plain mean
    sun: Singles  # from 0 at night to 1 at noon on a clear day
    days: Days
    dates: Integers  # of the days, which skip those with no reading
    summary: Summary
    daily: Floats
    noise: Noise
    nuisance: Floats  # (term, 2, day)

    @classmethod
    def of(cls, comparison: Comparison, sound: Mask) -> Self:
        # With the fitted weights, which say how much each absent reference matters.
        own, setting = comparison.own, comparison.expectation.setting(comparison.borrowed)
        expected, scale = comparison.expectation.expect(setting)
        noon = _noon(own.times, setting.mean)
        days, height = Days.of(own.times, noon), sunshine(own.times, noon)
        summary = Summary.of(own.values - expected, scale, height, days)
        # What the expectation laid to the season may be the fault, so the scan weighs it afresh.
        seasonal = comparison.expectation.seasonal(setting)
        daily, rise = summary.of_series(np.stack([own.values - expected + seasonal, setting.mean]))
        # The references' own rise to midday says how clear the day was.
        clear = (rise[1] / (np.quantile(rise[1].clip(0), 0.9) + 1e-3)).clip(SITES.dullest, 1)
        sun = clear[days.number].astype(np.float32) * height
        year = (2 * np.pi / YEAR * (own.times % YEAR)).astype(np.float32)
        seasons = np.stack([wave(k * year) / k for k in (1, 2) for wave in (np.cos, np.sin)])
        nuisance = [
            np.full_like(sun, SITES.level),
            SITES.sun * height,
            SITES.clear_sun * sun,
            SITES.season * seasons,
            SITES.seasonal_sun * seasons * height,
            SITES.weight * setting.terms[: len(comparison.borrowed.values)],
            SITES.slope * expected,
            SITES.swing * setting.swing,
        ]
        return cls(
            own,
            expected,
            scale,
            own.values - setting.mean,
            sun,
            days,
            (days.times - int(noon) + DAY // 2) // DAY,
            summary,
            daily,
            Noise.fit(daily, summary.spread, days.total(~sound * 1) == 0),
            summary.of_series(np.vstack(nuisance)),
        )


def _noon(times: Integers, air: Singles) -> float:
    """Seconds after midnight UTC. The air rises fastest a quarter of a day before it is warmest."""
    changes = np.nan_to_num(np.diff(air)) * (np.diff(times) <= DAY // 4)
    angles = (2 * np.pi / DAY * ((times[1:] + times[:-1]) // 2 % DAY)).astype(np.float32)
    fastest = np.arctan2(changes @ np.sin(angles), changes @ np.cos(angles)) / (2 * np.pi) * DAY
    return float((fastest + DAY / 4 - WARMEST_AFTER_NOON) % DAY)
