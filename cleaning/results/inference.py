"""Running a station's model over its readings, a month at a time.

A month's verdicts come from the state saved at its start and the readings up to the end of the next
month. So they depend on the readings alone, and not on the order or the batches in which those came.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cleaning.dbn.checks import check_only, obvious_faults
from cleaning.dbn.interface import Arrays, Known, Mask, Model, Series, Verdicts
from cleaning.dbn.registry import model_class
from cleaning.labels.painting import Judgements, known_codes
from cleaning.models import Block, Checkpoint, TrainedModel
from cleaning.results.months import month_of
from cleaning.results.packing import pack_arrays, pack_block, unpack_arrays
from cleaning.results.span import limits_of
from stations import grid, rows
from stations.models import Sensor, Station


class Record(NamedTuple):
    """A station's grid, from its first reading's slot to its last's, in epoch seconds."""

    sensors: list[Sensor]
    first: int
    last: int
    step: int

    def month(self, month: int) -> Series:
        start = max(self.first, month + (self.first - month) % self.step)
        stop = min(self.last + 1, month_of(month, 1))
        length = max(0, -((start - stop) // self.step))
        reach = ((start - self.step) * 1000, (stop + self.step) * 1000)
        stored = (rows.stored(sensor, *reach) for sensor in self.sensors)
        columns = [grid.lay_column(s["time"], s["value"], start, self.step, length) for s in stored]
        return Series(start, self.step, np.column_stack(columns))


def record_of(station: Station) -> Record | None:
    sensors = list(station.sensors.all())
    if (extent := rows.extent(sensors)) is None:
        return None
    first, last = station.phase + station.step * grid.nearest_slot(
        np.array(extent), station.phase, station.step
    )
    return Record(sensors, int(first), int(last), station.step)


def load(trained: TrainedModel) -> Model:
    if trained.format != TrainedModel.FORMAT:
        raise ValueError(f"{trained} is in format {trained.format}, from a newer Lookout: upgrade this one.")
    return unpack_model(trained.name, bytes(trained.arrays))


@lru_cache(maxsize=4)
def unpack_model(name: str, data: bytes) -> Model:
    return model_class(name).from_arrays(unpack_arrays(data) or {})


class StationModel:
    """A model applied to the station's present sensors. Those it does not know get only the checks."""

    def __init__(self, model: Model | None, sensor_ids: list[int], sensors: list[Sensor]) -> None:
        self.model, self.width = model, len(sensor_ids)
        self.limits = limits_of(sensors)
        self.theirs = [column for column, sensor in enumerate(sensors) if sensor.pk in sensor_ids]
        self.ours = [sensor_ids.index(sensors[column].pk) for column in self.theirs]
        by_id = {sensor.pk: sensor for sensor in sensors}
        self.own_limits = limits_of([by_id.get(pk, Sensor()) for pk in sensor_ids])

    @classmethod
    def of(cls, trained: TrainedModel | None, sensors: list[Sensor]) -> "StationModel":
        return cls(load(trained), trained.sensor_ids, sensors) if trained else cls(None, [], sensors)

    def arranged(self, series: Series) -> Series:
        values = np.full((len(series.values), self.width), np.nan)
        values[:, self.ours] = series.values[:, self.theirs]
        return series._replace(values=values)

    def state_after(self, series: Series, saved: Arrays | None) -> Arrays | None:
        return self.model.filter(self.arranged(series), self.own_limits, saved)[1] if self.model else None

    def smooth(self, series: Series, saved: Arrays | None = None) -> Verdicts:
        verdicts = check_only(series, self.limits)
        if self.model:
            judged = self.model.smooth(self.arranged(series), self.own_limits, saved)
            for name in Verdicts._fields:
                getattr(verdicts, name)[:, self.theirs] = getattr(judged, name)[:, self.ours]
        return verdicts


class CleanedMonth(NamedTuple):
    blocks: list[Block]
    checkpoint: Checkpoint  # for the month after


def clean_months(
    record: Record, trained: TrainedModel | None, judgements: Judgements, checkpoint: Checkpoint
) -> Iterator[CleanedMonth]:
    """From the checkpoint's month to the record's end."""
    model = StationModel.of(trained, record.sensors)
    own, informed = unpack_arrays(checkpoint.own), unpack_arrays(checkpoint.informed)
    month, series = checkpoint.month, record.month(checkpoint.month)
    while month <= record.last:
        length, following = len(series.values), record.month(month_of(month, 1))
        window = series._replace(values=np.vstack([series.values, following.values]))
        verdicts = model.smooth(window, own).rows(0, length)
        refused = known_codes(window, record.sensors, judgements) == Known.FAULTY
        if refused[:length].any():
            # A second pass, so that the first stays the model's own word, fit to be scored.
            without = window._replace(values=np.where(refused, np.nan, window.values))
            saved = own if informed is None else informed
            replace_estimates(
                verdicts, model.smooth(without, saved), refused[:length] | np.isnan(series.values)
            )
            informed = model.state_after(without.rows(0, length), saved)
        else:
            informed = None
        own = model.state_after(series, own)
        blocks = to_blocks(record.sensors, month, series, verdicts, refused[:length], trained)
        month, series = month_of(month, 1), following
        states = {"own": pack_arrays(own), "informed": pack_arrays(informed)}
        yield CleanedMonth(blocks, Checkpoint(station_id=checkpoint.station_id, month=month, **states))


def replace_estimates(verdicts: Verdicts, informed: Verdicts, where: Mask) -> None:
    np.copyto(verdicts.estimate, informed.estimate[: len(where)], where=where)
    np.copyto(verdicts.estimate_sd, informed.estimate_sd[: len(where)], where=where)


def to_blocks(
    sensors: list[Sensor],
    month: int,
    series: Series,
    verdicts: Verdicts,
    withheld: Mask,
    trained: TrainedModel | None,
) -> list[Block]:
    usable = usable_counts(series, sensors)
    return [
        Block(
            sensor=sensor,
            month=month,
            start=series.start,
            step=series.step,
            length=len(series.values),
            usable=usable[column],
            model=trained,
            data=pack_block([array[:, column] for array in (series.values, *verdicts, withheld)]),
        )
        for column, sensor in enumerate(sensors)
    ]


def usable_counts(series: Series, sensors: list[Sensor]) -> list[int]:
    passed = obvious_faults(series.values, limits_of(sensors)) == 0
    return (passed & ~np.isnan(series.values)).sum(axis=0).tolist()
