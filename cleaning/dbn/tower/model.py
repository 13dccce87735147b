"""The tower model behind the common interface."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from cleaning.dbn.checks import check_only, obvious_faults
from cleaning.dbn.history import has_history
from cleaning.dbn.interface import Arrays, Codes, Floats, Known, Limits, Mask, Resurvey, Series, Verdicts
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.detection import Detector, Memory, start_memory
from cleaning.dbn.tower.estimates import Persistence, fit_persistence
from cleaning.dbn.tower.judging import Surveyed, judge
from cleaning.dbn.tower.outlook import Neighbours
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.saturation import fit_reach
from cleaning.dbn.tower.stuck_and_buried import Movement
from cleaning.dbn.tower.survey import Survey, survey
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.revision import revise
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
    survey: Survey | None = None  # a model from release 0.1 has none
    neighbours: Neighbours | None = None  # an input like the readings, and no more stored than they are

    @property
    def sensitivity(self) -> float:
        """The weight of evidence, which reviews tune: above 1 finds more faults, below 1 fewer."""
        return self.detector.sensitivity if self.detector else 1.0

    @property
    def regimes(self) -> list[Regime]:
        """Those that the station found by itself, with its own numbers for the sensors."""
        columns = np.flatnonzero(self.evaluated).tolist()
        return [one._replace(sensor=columns[one.sensor]) for one in (self.survey or Survey()).faults]

    def beside(self, neighbours: Neighbours) -> Self:
        return replace(self, neighbours=neighbours.only(np.flatnonzero(self.evaluated).tolist()))

    @classmethod
    def train(cls, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        known = np.zeros(series.values.shape, np.uint8) if known is None else known
        obvious = obvious_faults(series.values, limits)
        usable = (np.isfinite(series.values) & (obvious == 0) & (known < Known.FAULTY)).sum(axis=0)
        counts = zip(series.values.T, usable, strict=True)
        model = cls(np.array([has_history(readings, count, series.step) for readings, count in counts]))
        if not model.evaluated.any():
            return model
        logged, obvious, known = model._readings(series), model._by_sensor(obvious), model._by_sensor(known)
        found, doubted = survey(logged, obvious > 0, known)
        reach = fit_reach(logged.without(obvious > 0).values)
        surveyed = Surveyed.of(logged, obvious, found, reach, noon=0.0)
        detector, sound = train_detector(surveyed.readings, surveyed.context, reach, known, doubted)
        return cls(model.evaluated, detector, fit_persistence(sound, detector.climate), found)

    def surveying(self, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        if self.survey is None:
            return self
        known = np.zeros(series.values.shape, np.uint8) if known is None else known
        obvious = self._by_sensor(obvious_faults(series.values, limits))
        return replace(self, survey=survey(self._readings(series), obvious > 0, self._by_sensor(known))[0])

    def resurvey(
        self, series: Series, limits: Sequence[Limits], known: Codes, trained_until: int
    ) -> Resurvey:
        return revise(
            self.survey or Survey(), self.surveying(series, limits, known).survey or Survey(), trained_until
        )

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        return self._forward(series, limits, saved, self._lasting(live=True), live=True)

    def state_after(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Arrays:
        return self._forward(series, limits, saved, self._lasting(live=False), live=False)[1]

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        rows, ahead = PIECE_READINGS // series.values.shape[1], LOOK_AHEAD // series.step
        pieces, found = [], self._lasting(live=False)
        while len(series.values) > rows + ahead:
            piece = self._judge(series.rows(0, rows + ahead), limits, found, self._recall(saved), True)
            pieces.append(piece.rows(0, rows))
            saved, series = self.state_after(series.rows(0, rows), limits, saved), series.rows(rows)
        return _join([*pieces, self._judge(series, limits, found, self._recall(saved), True)])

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
        rest |= self.survey.to_arrays() if self.survey else {}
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
        persistence = Persistence(*(arrays[name] for name in Persistence._fields))
        return cls(arrays["evaluated"], detector, persistence, Survey.from_arrays(arrays))

    def _lasting(self, live: bool) -> Survey:
        own = self.survey or Survey()
        if self.neighbours:
            return self.neighbours.survey(own, live)
        return own.in_advance() if live else own

    def _by_sensor(self, array: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(array.T[self.evaluated])

    def _readings(self, series: Series) -> Readings:
        return Readings.of(series._replace(values=self._by_sensor(series.values).T))

    def _recall(self, saved: Arrays | None) -> Memory:
        """A stage whose state an earlier release saved in another form starts afresh."""
        memory = start_memory(int(self.evaluated.sum()))
        for stage, fresh in memory.items():
            kept = {name: (saved or {}).get(f"{stage}.{name}") for name in fresh}
            if all(array is not None and array.shape == fresh[name].shape for name, array in kept.items()):
                memory[stage] = {name: np.array(array) for name, array in kept.items()}
        return memory

    def _forward(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None, found: Survey, live: bool
    ) -> tuple[Verdicts, Arrays]:
        memory, starts = self._recall(saved), range(0, max(len(series.values), 1), FILTER_ROWS)
        pieces = [
            self._judge(series.rows(row, row + FILTER_ROWS), limits, found, memory, False, live)
            for row in starts
        ]
        state = {f"{stage}.{name}": array for stage in memory for name, array in memory[stage].items()}
        return _join(pieces), state

    def _judge(
        self,
        series: Series,
        limits: Sequence[Limits],
        found: Survey,
        memory: Memory,
        hindsight: bool,
        live: bool = False,
    ) -> Verdicts:
        verdicts = check_only(series, limits)
        if not (self.detector and self.persistence and len(series.values)):
            return verdicts
        obvious = self._by_sensor(verdicts.reason)
        outlook = self.neighbours.outlook(series, live) if self.neighbours else None
        surveyed = Surveyed.of(
            self._readings(series), obvious, found, self.detector.reach, self.detector.climate.noon, outlook
        )
        judged = judge(surveyed, self.detector, self.persistence, memory, hindsight)
        for field in Verdicts._fields:
            getattr(verdicts, field).T[self.evaluated] = getattr(judged, field)
        return verdicts


def _join(pieces: list[Verdicts]) -> Verdicts:
    return Verdicts(*map(np.concatenate, zip(*pieces, strict=True)))
