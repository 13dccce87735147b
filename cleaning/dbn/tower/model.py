"""The tower model behind the common interface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from cleaning.dbn.checks import check_only, obvious_faults
from cleaning.dbn.history import has_history
from cleaning.dbn.interface import (
    Arrays,
    Codes,
    Floats,
    Known,
    Limits,
    Mask,
    Series,
    Verdicts,
)
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.detection import Detector, Memory, start_memory
from cleaning.dbn.tower.estimates import LEAST_SD, Persistence, estimate, fit_persistence
from cleaning.dbn.tower.grading import grade
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.saturation import judge_saturated
from cleaning.dbn.tower.stillness import Movement
from cleaning.dbn.tower.tables import Integers, interpolate
from cleaning.dbn.tower.training import PIECE_READINGS, train_detector
from stations.clock import DAY

FILTER_ROWS = 10_000  # at a time, so that the working arrays stay in the processor's cache
LOOK_AHEAD = 30 * DAY  # of hindsight, past the end of each piece of a very long series


@dataclass(frozen=True)
class TowerModel:
    name: ClassVar[str] = "tower"

    evaluated: Mask  # the sensors with enough history, which are the only ones that the rest describes
    detector: Detector | None = None
    persistence: Persistence | None = None

    @property
    def sensitivity(self) -> float:
        """The weight of evidence, which reviews tune: above 1 finds more faults, below 1 fewer."""
        return self.detector.sensitivity if self.detector else 1.0

    @classmethod
    def train(cls, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        known = np.zeros(series.values.shape, np.uint8) if known is None else known
        values = np.where(obvious_faults(series.values, limits), np.nan, series.values)
        usable = (np.isfinite(values) & (known != Known.FAULTY)).sum(axis=0)
        evaluated = np.array(
            [has_history(*one, series.step) for one in zip(series.values.T, usable, strict=True)]
        )
        if not evaluated.any():
            return cls(evaluated)
        readings = Readings.of(series._replace(values=values[:, evaluated]))
        detector, sound = train_detector(readings, np.ascontiguousarray(known.T[evaluated]))
        return cls(evaluated, detector, fit_persistence(sound, detector.climate))

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        memory, starts = self._recall(saved), range(0, max(len(series.values), 1), FILTER_ROWS)
        pieces = [
            self._judge(series.rows(first, first + FILTER_ROWS), limits, memory, False) for first in starts
        ]
        state = {f"{stage}.{name}": array for stage in memory for name, array in memory[stage].items()}
        return _join(pieces), state

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        rows, ahead = PIECE_READINGS // series.values.shape[1], LOOK_AHEAD // series.step
        pieces = []
        while len(series.values) > rows + ahead:
            piece = self._judge(series.rows(0, rows + ahead), limits, self._recall(saved), True)
            pieces.append(piece.rows(0, rows))
            saved, series = self.filter(series.rows(0, rows), limits, saved)[1], series.rows(rows)
        return _join([*pieces, self._judge(series, limits, self._recall(saved), True)])

    def baseline(self, times: Integers) -> Floats:
        baseline = np.full((len(times), len(self.evaluated)), np.nan)
        if self.detector:
            table = self.detector.climate.baseline
            baseline[:, self.evaluated] = interpolate(table, np.ascontiguousarray(times, np.int64)).T
        return baseline

    def to_arrays(self) -> Arrays:
        if not (self.detector and self.persistence):
            return {"evaluated": self.evaluated}
        climate, movement, reach, midday, sensitivity = self.detector
        rest = {
            "evaluated": self.evaluated,
            "reach": reach,
            "midday": midday,
            "sensitivity": np.array(sensitivity),
        }
        return climate._asdict() | movement._asdict() | self.persistence._asdict() | rest

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        if not arrays["evaluated"].any():
            return cls(arrays["evaluated"])
        climate = Climate(*(arrays[name] for name in Climate._fields))
        movement = Movement(*(arrays[name] for name in Movement._fields))
        detector = Detector(
            climate, movement, arrays["reach"], arrays["midday"], float(arrays["sensitivity"])
        )
        return cls(
            arrays["evaluated"], detector, Persistence(*(arrays[name] for name in Persistence._fields))
        )

    def _recall(self, saved: Arrays | None) -> Memory:
        memory = start_memory(int(self.evaluated.sum()))
        if saved is None:
            return memory
        return {
            stage: {name: np.array(saved[f"{stage}.{name}"]) for name in memory[stage]} for stage in memory
        }

    def _judge(self, series: Series, limits: Sequence[Limits], memory: Memory, hindsight: bool) -> Verdicts:
        verdicts = check_only(series, limits)
        if not (self.detector and self.persistence and len(series.values)):
            return verdicts
        usable = np.where(verdicts.reason, np.nan, series.values)
        readings = Readings.of(series._replace(values=usable.T[self.evaluated].T))
        findings, sound = self.detector.detect(readings, memory, hindsight)
        mean, sd = estimate(sound, self.detector.climate, self.persistence, memory["estimates"], hindsight)
        swapped = findings.faulty & ~np.isnan(sound.values)
        mean[swapped], sd[swapped] = sound.values[swapped], LEAST_SD
        findings = judge_saturated(readings.values, self.detector.reach, mean, sd).otherwise(findings)
        graded = grade(readings.values, verdicts.reason.T[self.evaluated], findings, mean, sd)
        for field in Verdicts._fields:
            getattr(verdicts, field).T[self.evaluated] = getattr(graded, field)
        return verdicts


def _join(pieces: list[Verdicts]) -> Verdicts:
    return Verdicts(*map(np.concatenate, zip(*pieces, strict=True)))
