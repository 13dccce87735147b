"""Running a station's model over its readings, a month at a time.

A month's verdicts come from the filter's state after the month before, begun afresh there, and from the
readings up to the end of the next month. So they depend on three months' readings alone, and not on the order
or the batches in which those came.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask, Model, Series, Verdicts
from cleaning.dbn.registry import model_class
from cleaning.models import Block, Checkpoint, TrainedModel
from cleaning.pipeline.judging import AFRESH, AppliedModel, SavedStates
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.sensors import usable_counts
from cleaning.results.months import month_of
from cleaning.results.packing import pack_arrays, pack_block, unpack_arrays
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


def record_of(station: Station, sensors: list[Sensor] | None = None) -> Record | None:
    sensors = sensors or list(station.sensors.all())
    if (extent := rows.extent(sensors)) is None:
        return None
    first, last = station.phase + station.step * grid.nearest_slot(
        np.array(extent), station.phase, station.step
    )
    return Record(sensors, int(first), int(last), station.step)


def load(trained: TrainedModel, survey: bytes = b"") -> Model:
    """`survey` is one made since its training."""
    if trained.format > TrainedModel.FORMAT:
        raise ValueError(f"{trained} is in format {trained.format}, from a newer Lookout: upgrade this one.")
    return unpack_model(trained.name, bytes(trained.arrays), survey)


@lru_cache(maxsize=4)
def unpack_model(name: str, data: bytes, survey: bytes = b"") -> Model:
    return model_class(name).from_arrays((unpack_arrays(data) or {}) | (unpack_arrays(survey) or {}))


class StationModel(AppliedModel):
    @classmethod
    def of(cls, trained: TrainedModel | None, sensors: list[Sensor], survey: bytes = b"") -> "StationModel":
        return cls(load(trained, survey), trained.sensor_ids, sensors) if trained else cls(None, [], sensors)


class CleanedMonth(NamedTuple):
    blocks: list[Block]
    checkpoint: Checkpoint  # for the month after


def clean_months(
    record: Record,
    trained: TrainedModel | None,
    judgements: Judgements,
    checkpoint: Checkpoint,
    survey: bytes = b"",
) -> Iterator[CleanedMonth]:
    """From the checkpoint's month to the record's end."""
    from cleaning.results.borrowing import Borrowing  # it loads the compiler, which pages have no use for

    model = StationModel.of(trained, record.sensors, survey)
    borrowing = Borrowing(record.sensors)

    def guided(month: int, has_lead: bool) -> StationModel:
        guides = borrowing.guides(month, has_lead)
        return model.beside(guides) if guides else model

    saved = SavedStates(unpack_arrays(checkpoint.own), unpack_arrays(checkpoint.informed))
    month, series = checkpoint.month, record.month(checkpoint.month)
    while month <= record.last:
        length, following = len(series.values), record.month(month_of(month, 1))
        window = series._replace(values=np.vstack([series.values, following.values]))
        verdicts, refused = guided(month, has_lead=True).judge(window, judgements, saved)
        saved = guided(month, has_lead=False).states_after(series, refused[:length], AFRESH)
        blocks = to_blocks(record.sensors, month, series, verdicts.rows(0, length), refused[:length], trained)
        month, series = month_of(month, 1), following
        states = {"own": pack_arrays(saved.own), "informed": pack_arrays(saved.informed)}
        yield CleanedMonth(blocks, Checkpoint(station_id=checkpoint.station_id, month=month, **states))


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
