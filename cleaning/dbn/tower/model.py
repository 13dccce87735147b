"""The tower model behind the common interface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from cleaning.dbn.checks import check_only, obvious_faults
from cleaning.dbn.interface import (
    DAY,
    MINIMUM_HISTORY_DAYS,
    Arrays,
    Codes,
    Flag,
    Floats,
    Known,
    Limits,
    Mask,
    Reason,
    Series,
    State,
    Verdicts,
)
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.detection import Detector, Memory, start_memory
from cleaning.dbn.tower.estimates import LEAST_SD, Persistence, estimate, fit_persistence
from cleaning.dbn.tower.findings import Findings
from cleaning.dbn.tower.saturation import saturated
from cleaning.dbn.tower.stillness import Movement
from cleaning.dbn.tower.tables import Integers, interpolate
from cleaning.dbn.tower.training import train_detector

MISS = 0.9
LEAST_COVERAGE = 0.8  # of the minimum history, so that small gaps do not count against it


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
        days = (np.isfinite(values) & (known != Known.FAULTY)).sum(axis=0) * series.step / DAY
        evaluated = days >= LEAST_COVERAGE * MINIMUM_HISTORY_DAYS
        if not evaluated.any():
            return cls(evaluated)
        usable = series._replace(values=values.compress(evaluated, axis=1))
        detector, sound = train_detector(usable, known.compress(evaluated, axis=1))
        return cls(evaluated, detector, fit_persistence(sound, detector.climate))

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        memory = self._recall(saved)
        verdicts = self._judge(series, limits, memory, hindsight=False)
        return verdicts, {
            f"{stage}.{name}": a for stage, state in memory.items() for name, a in state.items()
        }

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        return self._judge(series, limits, self._recall(saved), hindsight=True)

    def baseline(self, times: Integers) -> Floats:
        baseline = np.full((len(times), len(self.evaluated)), np.nan)
        if self.detector:
            baseline[:, self.evaluated] = interpolate(self.detector.climate.baseline, times)
        return baseline

    def to_arrays(self) -> Arrays:
        if not (self.detector and self.persistence):
            return {"evaluated": self.evaluated}
        climate, movement, reach, midday, sensitivity = self.detector
        arrays = climate._asdict() | movement._asdict() | self.persistence._asdict()
        return arrays | {
            "evaluated": self.evaluated,
            "reach": reach,
            "midday": midday,
            "sensitivity": np.array(sensitivity),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        if not arrays["evaluated"].any():
            return cls(arrays["evaluated"])
        climate = Climate(*(arrays[name] for name in Climate._fields))
        movement = Movement(*(arrays[name] for name in Movement._fields))
        persistence = Persistence(*(arrays[name] for name in Persistence._fields))
        return cls(
            arrays["evaluated"],
            Detector(climate, movement, arrays["reach"], arrays["midday"], float(arrays["sensitivity"])),
            persistence,
        )

    def _recall(self, saved: Arrays | None) -> Memory:
        memory = start_memory(int(self.evaluated.sum()))
        if saved is None:
            return memory
        return {
            stage: {name: np.array(saved[f"{stage}.{name}"]) for name in state}
            for stage, state in memory.items()
        }

    def _judge(self, series: Series, limits: Sequence[Limits], memory: Memory, hindsight: bool) -> Verdicts:
        verdicts = check_only(series, limits)
        if not (self.detector and self.persistence and len(series.values)):
            return verdicts
        obvious = verdicts.reason.compress(self.evaluated, axis=1)
        raw = series.values.compress(self.evaluated, axis=1)
        usable = series._replace(values=np.where(obvious, np.nan, raw))
        findings, mended = self.detector.detect(usable, memory, hindsight)
        climate = self.detector.climate
        sound = series._replace(values=mended)
        mean, sd = estimate(sound, climate, self.persistence, memory["estimates"], hindsight)
        swapped = findings.faulty & np.isfinite(mended)
        mean, sd = np.where(swapped, mended, mean), np.where(swapped, LEAST_SD, sd)
        pinned = saturated(usable.values, self.detector.reach)
        wrong = np.where(pinned, np.minimum(np.hypot(raw - mean, sd) / MISS, 1.99) / 2, 0).astype(np.float32)
        findings = findings.otherwise(Findings(wrong, np.full(raw.shape, Reason.RANGE, np.uint8)))
        missing = np.isnan(raw)
        probability = np.where(obvious, np.float32(1), findings.probability)
        reason = np.where(obvious, obvious, findings.reason * (findings.faulty & ~missing))
        error = np.abs(raw - mean)
        refused = reason != Reason.NONE
        grave = (probability > 0.9) & (error > 2) | (obvious > 0)
        state = np.where(
            refused, State.BAD + grave, State.VERY_GOOD + ((probability > 0.1) | (error > 2 * sd))
        )
        flag = np.where(refused, Flag.SUSPECT + grave, Flag.GOOD)
        flag[missing], state[missing], probability[missing] = Flag.MISSING, State.NONE, np.nan
        for whole, part in zip(verdicts, (flag, state, reason, probability, mean, sd), strict=True):
            whole[:, self.evaluated] = part
        return verdicts
