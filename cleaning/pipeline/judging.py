"""A trained model's verdicts on a station's readings."""

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from cleaning.dbn.checks import check_only
from cleaning.dbn.episodes import Testimony
from cleaning.dbn.habits import Habit, find_habits, lift_flags
from cleaning.dbn.interface import (
    Arrays,
    Floats,
    Known,
    Mask,
    Model,
    Reason,
    Series,
    Surveying,
    Verdicts,
)
from cleaning.dbn.sequels import Sequel, find_sequels, flag_sequels
from cleaning.pipeline.label_masks import (
    NO_LABEL,
    Judgements,
    LabelMasks,
    known_from,
    label_masks,
    reasons_from,
)
from cleaning.pipeline.sensors import AnySensor, FileSensor, air_only, is_air, limits_of

if TYPE_CHECKING:  # they load the compiler
    from cleaning.dbn.network.guides import Guides
    from cleaning.dbn.tower.survey.regime import Regime


class SavedStates(NamedTuple):
    """The filter's state where a series starts. None starts afresh."""

    own: Arrays | None = None
    informed: Arrays | None = None  # without the readings that labels refuse; None if it is the same

    @property
    def without_refused(self) -> Arrays | None:
        return self.own if self.informed is None else self.informed


class Lessons(NamedTuple):
    """What labels say of readings beyond their own. Sensors are columns."""

    habits: Sequence[Habit] = ()
    sequels: Sequence[Sequel] = ()


AFRESH, NO_LESSONS = SavedStates(), Lessons()
UNDONE_EXACTLY = (Reason.CLOCK, Reason.UNIT)
UNDONE_NEARLY = (Reason.GAIN, Reason.OFFSET, Reason.DRIFT)
EXPLAINING_A_LEVEL = (*UNDONE_NEARLY, Reason.UNKNOWN, Reason.DISAGREE)


class AppliedModel:
    """A model applied to the station's present sensors. Those it does not know get only the checks."""

    def __init__(self, model: Model | None, sensor_ids: list[int], sensors: Sequence[AnySensor]) -> None:
        self.model, self.width, self.sensors = model, len(sensor_ids), sensors
        self.limits = limits_of(sensors)
        self.theirs = [
            column for column, sensor in enumerate(sensors) if sensor.pk in sensor_ids and is_air(sensor)
        ]
        self.ours = [sensor_ids.index(sensors[column].pk) for column in self.theirs]
        by_id = {sensor.pk: sensor for sensor in sensors}
        self.own_sensors = [by_id.get(pk) or FileSensor(pk) for pk in sensor_ids]
        self.own_limits = limits_of(self.own_sensors)
        self.guides: Guides | None = None
        self.lessons: Lessons | None = None  # None draws them from the series that is judged

    @property
    def regimes(self) -> list["Regime"]:
        """The station's own, by the present sensors' columns."""
        columns = dict(zip(self.ours, self.theirs, strict=True))
        found: list[Regime] = self.model.regimes if isinstance(self.model, Surveying) else []
        return [
            regime._replace(sensor=columns[regime.sensor]) for regime in found if regime.sensor in columns
        ]

    @property
    def testimonies(self) -> list[Testimony]:
        return [guide.standing.testimony for guide in self.guides.by_column] if self.guides else []

    def beside(self, guides: "Guides") -> Self:
        """Judging with other stations' evidence on the present sensors. The paper's model takes none."""
        guided = copy(self)
        if isinstance(self.model, Surveying):
            guided.model = self.model.beside(guides.arranged(self.width, self.ours, self.theirs))
        guided.guides = guides if isinstance(self.model, Surveying | None) else None
        return guided

    def judge(
        self, series: Series, judgements: Judgements, saved: SavedStates = AFRESH, *, live: bool = False
    ) -> tuple[Verdicts, Mask]:
        """The model's own verdicts, and the readings that labels refuse and that no estimate of them uses."""
        run = self.filter if live else self.smooth
        verdicts = run(series, saved.own)
        masks = label_masks(series, self.sensors, judgements)
        nearly, exactly = self._undone(series, verdicts)
        refused = known_from(masks, judgements) == Known.FAULTY
        if isinstance(self.model, Surveying) and not live:
            refused |= self._apply_lessons(series, verdicts, judgements, masks)
        if refused.any():
            # A second pass, so that the first stays the model's own word, fit to be scored.
            informed = run(without(series, refused), saved.without_refused)
            # A fault that was undone holds the air better than an estimate without it, confirmed or not.
            undone = exactly | nearly & (verdicts.estimate_sd <= informed.estimate_sd)
            labelled_as = reasons_from(masks, judgements)
            undone &= labelled_as != Reason.INDOORS  # a room holds none of it
            replace_estimates(verdicts, informed, refused & ~undone | np.isnan(series.values))
            discredited = refused & np.isin(labelled_as, EXPLAINING_A_LEVEL)
            air = air_only(series, self.sensors)
            is_cleared = outvoted_by_refused(air, verdicts, discredited) & ~refused & ~informed.refused
            for name in Verdicts._fields:
                np.copyto(getattr(verdicts, name), getattr(informed, name), where=is_cleared)
        return verdicts, refused

    def departures(self, series: Series, verdicts: Verdicts, refused: Mask) -> Floats:
        """Of each reading from what its references predict, given what `judge` returned."""
        from cleaning.dbn.departures import find_departures  # it loads the compiler

        usual = np.full(series.values.shape, np.nan)
        outlook = self.guides.outlook(series, live=False) if self.guides else None
        guided = outlook.mean.T.astype(float) if outlook else usual.copy()
        if self.model:
            usual[:, self.theirs] = self.model.baseline(series.times)[:, self.ours]
        return find_departures(series, verdicts, refused, usual, guided)

    def states_after(self, series: Series, refused: Mask, saved: SavedStates) -> SavedStates:
        informed = (
            self.state_after(without(series, refused), saved.without_refused) if refused.any() else None
        )
        return SavedStates(self.state_after(series, saved.own), informed)

    def state_after(self, series: Series, saved: Arrays | None) -> Arrays | None:
        if isinstance(self.model, Surveying):
            return self.model.state_after(self.arranged(series), self.own_limits, saved)
        return self.model.filter(self.arranged(series), self.own_limits, saved)[1] if self.model else None

    def smooth(self, series: Series, saved: Arrays | None = None) -> Verdicts:
        judged = self.model.smooth(self.arranged(series), self.own_limits, saved) if self.model else None
        return self._completed(series, judged, live=False)

    def filter(self, series: Series, saved: Arrays | None = None) -> Verdicts:
        judged = self.model.filter(self.arranged(series), self.own_limits, saved)[0] if self.model else None
        return self._completed(series, judged, live=True)

    def arranged(self, series: Series) -> Series:
        """With the columns that the model had in training."""
        values = np.full((len(series.values), self.width), np.nan)
        values[:, self.ours] = series.values[:, self.theirs]
        return series._replace(values=values)

    def _undone(self, series: Series, verdicts: Verdicts) -> tuple[Mask, Mask]:
        """Where a fault was nearly and exactly undone. A reading left as its own estimate is neither."""
        nearly, exactly = (np.isin(verdicts.reason, some) for some in (UNDONE_NEARLY, UNDONE_EXACTLY))
        # A moved reading often equals the one that it replaces, so only the surveys can tell which were left.
        by_network = [
            regime._replace(sensor=column)
            for column, guide in enumerate(self.guides.by_column if self.guides else ())
            for regime in guide.standing.survey.regimes
        ]
        for regime in (*self.regimes, *by_network):
            exactly[regime.rows(series.times), regime.sensor] &= not regime.is_kept
        return nearly & ~verdicts.keeps(series.values), exactly

    def _apply_lessons(
        self, series: Series, verdicts: Verdicts, judgements: Judgements, masks: LabelMasks
    ) -> Mask:
        """Changes `verdicts`, and returns the readings that it flags."""
        lessons, known = self.lessons or NO_LESSONS, known_from(masks, judgements)
        is_good = (known == Known.SOUND) & (masks.label != NO_LABEL)
        if self.lessons is None and judgements.labels:
            departures = series._replace(values=self.departures(series, verdicts, known == Known.FAULTY))
            sequels = find_sequels(departures, verdicts.refused, known, reasons_from(masks, judgements))
            lessons = Lessons(list(find_habits(series, verdicts, is_good)), list(sequels))
        lift_flags(series, verdicts, lessons.habits, is_good)
        return flag_sequels(series, verdicts, lessons.sequels, known)

    def _completed(self, series: Series, judged: Verdicts | None, live: bool) -> Verdicts:
        """With the sensors that the model does not know, and no estimate that a range check would refuse."""
        verdicts = self._by_present_sensor(series, judged)
        if self.guides:
            self.guides.check_young(series, verdicts, live)
        low, high = np.array([limits[:2] for limits in self.limits]).reshape(-1, 2).T
        outside = (verdicts.estimate < low) | (verdicts.estimate > high)
        verdicts.estimate[outside] = verdicts.estimate_sd[outside] = np.nan
        return verdicts

    def _by_present_sensor(self, series: Series, judged: Verdicts | None) -> Verdicts:
        if judged and self.ours == list(range(self.width)) and self.width == len(self.sensors):
            return judged
        verdicts = check_only(series, self.limits)
        for name in Verdicts._fields if judged else ():
            getattr(verdicts, name)[:, self.theirs] = getattr(judged, name)[:, self.ours]
        return verdicts


def without(series: Series, refused: Mask) -> Series:
    return series._replace(values=np.where(refused, np.nan, series.values))


def outvoted_by_refused(series: Series, verdicts: Verdicts, refused: Mask) -> Mask:
    """Flagged for differing from its mast's other sensors, all of which an expert has since refused."""
    witnesses = np.isfinite(series.values) & ~verdicts.refused
    are_refused = witnesses.any(axis=1, keepdims=True) & ~(witnesses & ~refused).any(axis=1, keepdims=True)
    return np.isin(verdicts.reason, UNDONE_NEARLY) & ~refused & are_refused


def replace_estimates(verdicts: Verdicts, informed: Verdicts, where: Mask) -> None:
    np.copyto(verdicts.estimate, informed.estimate[: len(where)], where=where)
    np.copyto(verdicts.estimate_sd, informed.estimate_sd[: len(where)], where=where)
