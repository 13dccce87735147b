"""What the survey knows of a station as it compares its sensors."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.climate import Climate, fit_climate
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.agreement import Labelled, standing_offsets
from cleaning.dbn.tower.survey.comparison import Fit
from cleaning.dbn.tower.survey.daily_chain import Spell
from cleaning.dbn.tower.survey.dating import date_spell
from cleaning.dbn.tower.survey.field_log import Change
from cleaning.dbn.tower.survey.slices import Days


class Mast(NamedTuple):
    readings: Readings  # these two about the baseline
    slices: Readings
    days: Days
    labelled: Labelled  # by slice
    sound: Mask  # the slices that the climate was fitted to
    climate: Climate
    changes: Mapping[int, Sequence[Change]] = MappingProxyType({})  # by sensor, from the field log

    @classmethod
    def fit(cls, readings: Readings, slices: Readings, days: Days, labelled: Labelled, suspect: Mask) -> Self:
        """`suspect` is by sensor and day. A sensor that is suspect throughout must still be described."""
        doubted = suspect[:, days.number] & ~labelled.sound
        doubted[~(np.isfinite(slices.values) & ~doubted).any(axis=1)] = False
        sound = slices.without(doubted | labelled.faulty)
        climate = fit_climate(sound, vouched=(suspect[:, days.number] & labelled.sound).max(axis=0))
        standing = standing_offsets(sound.about(climate.baseline))
        # An expert who has passed such a sensor, and faulted no other, knows why it stands apart.
        is_vouched = labelled.sound[standing != 0].any(axis=1).all()
        # So does one who has passed it here, and faulted it in the other regime.
        elsewhere = suspect[:, days.number]
        passed, faulted = labelled.sound.any(axis=1), (labelled.faulty & elsewhere).any(axis=1)
        is_vouched |= np.any(passed & faulted & (standing != 0))
        climate = climate._replace(baseline=climate.baseline - standing * (not is_vouched))
        by_row = _between_slices(climate.baseline) if slices.step > readings.step else climate.baseline
        readings, slices = readings.about(by_row), slices.about(climate.baseline)
        return cls(readings, slices, days, labelled, ~np.isnan(sound.values), climate)

    def rows_of(self, spell: Spell, fit: Fit) -> slice:
        """The readings at which it begins and ends."""
        changes = self.changes.get(spell.sensor, ())
        return date_spell(
            self.readings, self.climate, spell.sensor, fit, *self.seconds_of(spell.days), changes
        )

    def seconds_of(self, days: slice) -> tuple[int, int]:
        """When they start and stop."""
        rows, half = self.days.slices(days.start, days.stop), self.slices.step // 2
        return int(self.slices.times[rows.start]) - half, int(self.slices.times[rows.stop - 1]) + half + 1


def _between_slices(baseline: Floats) -> Floats:
    """Fitted to slices, it is a staircase through the day, whose steps would pass for a sensor's jumps."""
    return np.mean([np.roll(baseline, hours, axis=1) for hours in (-1, 0, 1)], axis=0)
