"""A station as the paper sees it: sensors that know nothing of each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.checks import check_only, obvious_faults
from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Codes, Flag, Floats, Limits, Reason, Series, State, Verdicts
from cleaning.dbn.paper.calendar import Calendar
from cleaning.dbn.paper.inference import Evidence, Posterior
from cleaning.dbn.paper.process import Process
from cleaning.dbn.paper.sensor import MEMORY_SIZE, SensorModel, train_sensor
from cleaning.dbn.paper.states import AIR_VARIANCE, BAD, TRANSITIONS, VERY_BAD, checked_transitions

FLAGS = np.array([Flag.GOOD, Flag.GOOD, Flag.SUSPECT, Flag.FAIL], np.uint8)
GRADES = np.array([State.VERY_GOOD, State.GOOD, State.BAD, State.VERY_BAD], np.uint8)


@dataclass(frozen=True, eq=False)
class PaperModel:
    """Implements `cleaning.dbn.interface.Model`."""

    name: ClassVar[str] = "paper"

    step: int
    calendar: Calendar
    sensors: tuple[SensorModel | None, ...]  # None for one with too little history

    @classmethod
    def train(
        cls,
        series: Series,
        limits: Sequence[Limits],
        known: Codes | None = None,
        transitions: Floats = TRANSITIONS,
    ) -> Self:
        calendar = Calendar.for_grid(series.start, series.step)
        places = calendar.locate(series.times)
        obvious = obvious_faults(series.values, limits) != Reason.NONE
        labels = np.zeros(obvious.shape, np.uint8) if known is None else known
        prior = checked_transitions(transitions)
        sensors = tuple(
            train_sensor(readings, plain, said, places, calendar.slots, series.step, prior)
            for readings, plain, said in zip(series.values.T, obvious.T, labels.T, strict=True)
        )
        return cls(series.step, calendar, sensors)

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        memory = self._memory(saved)
        return self._judge(series, limits, memory, revised=False), {"memory": memory}

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        verdicts = self._judge(series, limits, self._memory(saved), revised=True)
        accepted = verdicts.flag == Flag.GOOD
        reason = verdicts.reason[1:-1]
        reason[(reason == Reason.UNKNOWN) & accepted[:-2] & accepted[2:]] = Reason.SPIKE
        return verdicts

    def baseline(self, times: NDArray[np.int64]) -> Floats:
        places = self.calendar.locate(times)
        usual = np.full((len(times), len(self.sensors)), np.nan)
        for column, sensor in enumerate(self.sensors):
            if sensor is not None:
                usual[:, column] = places.interpolate(sensor.process.baseline)
        return usual

    def to_arrays(self) -> Arrays:
        arrays = {"layout": np.array([self.step, *self.calendar, len(self.sensors)])}
        for column, sensor in enumerate(self.sensors):
            if sensor is not None:
                parts = {**sensor.process._asdict(), "transitions": sensor.transitions}
                arrays |= {f"{name}_{column}": np.atleast_1d(part) for name, part in parts.items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        def sensor(column: int) -> SensorModel | None:
            if f"transitions_{column}" not in arrays:
                return None
            baseline, mean, variance, persistence, spread = (arrays[f"{n}_{column}"] for n in Process._fields)
            process = Process(baseline, mean, variance, persistence.item(), spread.item())
            return SensorModel(process, np.array(arrays[f"transitions_{column}"]))

        step, slots, phase, width = arrays["layout"].tolist()
        return cls(step, Calendar(slots, phase), tuple(map(sensor, range(width))))

    def _memory(self, saved: Arrays | None) -> Floats:
        if saved is not None:
            return np.array(saved["memory"], order="C")
        return np.array(
            [sensor.fresh_memory() if sensor else np.zeros(MEMORY_SIZE) for sensor in self.sensors]
        )

    def _judge(self, series: Series, limits: Sequence[Limits], memory: Floats, revised: bool) -> Verdicts:
        if (series.step, series.values.shape[1]) != (self.step, len(self.sensors)):
            raise ValueError(
                f"The model was trained on {len(self.sensors)} sensors at a step of {self.step} s, "
                f"not on {series.values.shape[1]} at {series.step} s."
            )
        verdicts = check_only(series, limits)
        places = self.calendar.locate(series.times)
        for column, sensor in enumerate(self.sensors):
            if sensor is not None:
                obvious = verdicts.reason[:, column].astype(bool)
                evidence = sensor.evidence(series.values[:, column], obvious, places)
                posterior = (sensor.smooth if revised else sensor.filter)(evidence, memory[column])
                _record(verdicts, column, evidence, posterior)
        return verdicts


@compiled
def _record(verdicts: Verdicts, column: int, evidence: Evidence, posterior: Posterior) -> None:
    """Write one sensor's posterior over the verdicts of the checks."""
    flag, grade, reason, fault_probability, estimate, estimate_sd = verdicts
    belief, states, departure, error_variance = posterior
    readings, baseline = evidence.readings, evidence.baseline
    for t, state in enumerate(states):
        if not math.isnan(baseline[t]):
            estimate[t, column] = baseline[t] + departure[t]
            estimate_sd[t, column] = math.sqrt(error_variance[t] + AIR_VARIANCE)
        if not math.isnan(readings[t]):
            flag[t, column], grade[t, column] = FLAGS[state], GRADES[state]
            fault_probability[t, column] = belief[t, BAD] + belief[t, VERY_BAD]
            if state >= BAD and not reason[t, column]:
                reason[t, column] = Reason.UNKNOWN.value
