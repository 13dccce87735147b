"""A wide station as several tower models, so that time and memory grow in step with its sensors."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median_low
from typing import ClassVar, NamedTuple, Self

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.history import has_history
from cleaning.dbn.interface import Arrays, Codes, Floats, Known, Limits, Resurvey, Series, Verdicts
from cleaning.dbn.tower.grouping import WIDEST, Group, choose_groups
from cleaning.dbn.tower.model import TowerModel
from cleaning.dbn.tower.outlook import Neighbours
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.tables import Integers


class Part(NamedTuple):
    """A group and its model."""

    group: Group
    model: TowerModel
    prefix: str  # of its keys in stored arrays


@dataclass(frozen=True)
class GroupedTowerModel:
    """`train` and `from_arrays` give a plain TowerModel for a station that needs no groups."""

    name: ClassVar[str] = TowerModel.name

    parts: tuple[Part, ...]

    @property
    def sensitivity(self) -> float:
        """The middle group's. Reviews tune each group's apart."""
        return median_low(part.model.sensitivity for part in self.parts if part.model.detector)

    @property
    def regimes(self) -> list[Regime]:
        return [
            regime._replace(sensor=group.columns[regime.sensor])
            for group, model, _ in self.parts
            for regime in model.regimes
            if group.columns[regime.sensor] in group.members
        ]

    def beside(self, neighbours: Neighbours) -> Self:
        parts = (
            one._replace(model=one.model.beside(neighbours.only(one.group.columns))) for one in self.parts
        )
        return replace(self, parts=tuple(parts))

    @classmethod
    def train(cls, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self | TowerModel:
        if len(limits) <= WIDEST or not (groups := _groups(series, limits, known)):
            return TowerModel.train(series, limits, known)
        return cls(
            tuple(
                Part(group, TowerModel.train(*_inputs(group, series, limits), _known(group, known)), prefix)
                for group, prefix in zip(groups, _prefixes(len(groups)), strict=True)
            )
        )

    def surveying(self, series: Series, limits: Sequence[Limits], known: Codes | None = None) -> Self:
        parts = (
            Part(group, model.surveying(*_inputs(group, series, limits), _known(group, known)), prefix)
            for group, model, prefix in self.parts
        )
        return replace(self, parts=tuple(parts))

    def resurvey(
        self, series: Series, limits: Sequence[Limits], known: Codes, trained_until: int
    ) -> Resurvey:
        found = {
            prefix: model.resurvey(*_inputs(group, series, limits), known[:, group.columns], trained_until)
            for group, model, prefix in self.parts
            if model.survey
        }
        return Resurvey(
            _merged((prefix, one.arrays) for prefix, one in found.items()),
            min(one.changed_from for one in found.values()),
            any(one.contradicts_training for one in found.values()),
        )

    def filter(
        self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None
    ) -> tuple[Verdicts, Arrays]:
        judged = {
            prefix: model.filter(*_inputs(group, series, limits), _own(prefix, saved))
            for group, model, prefix in self.parts
        }
        state = _merged((prefix, state) for prefix, (_, state) in judged.items())
        return self._joined(verdicts for verdicts, _ in judged.values()), state

    def state_after(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Arrays:
        return _merged(
            (prefix, model.state_after(*_inputs(group, series, limits), _own(prefix, saved)))
            for group, model, prefix in self.parts
        )

    def smooth(self, series: Series, limits: Sequence[Limits], saved: Arrays | None = None) -> Verdicts:
        return self._joined(
            model.smooth(*_inputs(group, series, limits), _own(prefix, saved))
            for group, model, prefix in self.parts
        )

    def baseline(self, times: Integers) -> Floats:
        return self._by_column([part.model.baseline(times) for part in self.parts])

    def to_arrays(self) -> Arrays:
        return {"groups": np.array(len(self.parts))} | _merged(
            (
                prefix,
                model.to_arrays() | {name: np.array(some, int) for name, some in group._asdict().items()},
            )
            for group, model, prefix in self.parts
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self | TowerModel:
        if "groups" not in arrays:
            return TowerModel.from_arrays(arrays)
        parts = []
        for prefix in _prefixes(int(arrays["groups"])):
            own = _own(prefix, arrays)
            group = Group(*(tuple(own[name].tolist()) for name in Group._fields))
            parts.append(Part(group, TowerModel.from_arrays(own), prefix))
        return cls(tuple(parts))

    def _joined(self, verdicts: Iterable[Verdicts]) -> Verdicts:
        return Verdicts(*map(self._by_column, zip(*verdicts, strict=True)))

    def _by_column(self, arrays: Sequence[np.ndarray]) -> np.ndarray:
        """One array for the station from one for each group, of which only the members' columns count."""
        width = sum(len(part.group.members) for part in self.parts)
        joined = np.empty((len(arrays[0]), width), arrays[0].dtype)
        for (group, _, _), array in zip(self.parts, arrays, strict=True):
            joined[:, group.members] = array[:, np.searchsorted(group.columns, group.members)]
        return joined


def _groups(series: Series, limits: Sequence[Limits], known: Codes | None) -> list[Group]:
    """None are needed if few sensors have enough history, since the others cost nothing."""
    usable = np.isfinite(series.values) & (obvious_faults(series.values, limits) == 0)
    if known is not None:
        usable &= known < Known.FAULTY
    counts = zip(series.values.T, usable.sum(axis=0), strict=True)
    evaluated = np.array([has_history(readings, count, series.step) for readings, count in counts])
    if evaluated.sum() <= WIDEST:
        return []
    return choose_groups(
        series._replace(values=np.where(usable & evaluated, series.values, np.nan)), evaluated
    )


def _inputs(group: Group, series: Series, limits: Sequence[Limits]) -> tuple[Series, list[Limits]]:
    values = series.values.take(group.columns, axis=1)
    return series._replace(values=values), [limits[column] for column in group.columns]


def _known(group: Group, known: Codes | None) -> Codes | None:
    return None if known is None else known[:, group.columns]


def _prefixes(count: int) -> Iterator[str]:
    return (f"group{number}." for number in range(count))


def _own(prefix: str, arrays: Arrays | None) -> Arrays:
    return {
        key.removeprefix(prefix): array for key, array in (arrays or {}).items() if key.startswith(prefix)
    }


def _merged(parts: Iterable[tuple[str, Arrays]]) -> Arrays:
    return {prefix + key: array for prefix, arrays in parts for key, array in arrays.items()}
