"""Running a station's model over its readings, a month at a time.

A month's verdicts come from the filter's state after the month before, begun afresh there, and from the
readings up to the end of the next month. So they depend on three months' readings alone, and not on the order
or the batches in which those came.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from cleaning.dbn.interface import Flag, Mask, Model, Series, Verdicts
from cleaning.dbn.registry import model_class
from cleaning.dbn.spans import runs
from cleaning.models import Block, Checkpoint, TrainedModel
from cleaning.pipeline.climatology import find_climatology
from cleaning.pipeline.judging import AFRESH, NO_LESSONS, AppliedModel, Lessons, SavedStates
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_labels import on_slots
from cleaning.pipeline.own_verdicts import drop_early_estimates, own_verdicts, own_withheld
from cleaning.pipeline.sensors import limits_of, usable_counts
from cleaning.results.departures import pack_departures
from cleaning.results.months import month_of
from cleaning.results.packing import pack_arrays, pack_block, pack_originals, unpack_arrays
from cleaning.results.record import MonthLayouts, Record
from cleaning.results.retirement import drop_retired_estimates
from stations.models import Sensor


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
    lessons: Lessons = NO_LESSONS,
) -> Iterator[CleanedMonth]:
    """From the checkpoint's month to the record's end. In `lessons`, sensors go by their ids."""
    from cleaning.results.borrowing import Borrowing  # it loads the compiler, which pages have no use for

    model = StationModel.of(trained, record.sensors, survey)
    columns = {sensor.pk: column for column, sensor in enumerate(record.sensors)}
    model.lessons = Lessons._make(
        [one._replace(sensor=columns[one.sensor]) for one in some if one.sensor in columns]
        for some in lessons
    )
    borrowing = Borrowing(record.sensors)

    def guided(month: int, has_lead: bool) -> StationModel:
        guides = borrowing.guides(month, has_lead)
        return model.beside(guides) if guides else model

    saved = SavedStates(unpack_arrays(checkpoint.own), unpack_arrays(checkpoint.informed))
    month, layouts = checkpoint.month, MonthLayouts(record)
    while month <= record.last:
        (series, rows), following = layouts.of(month), layouts.of(month_of(month, 1), reach=0)
        length = len(series.values)
        window = series._replace(values=np.vstack([series.values, following.series.values]))
        off_grid = {
            sensor.pk: OwnRows._make(map(np.concatenate, zip(own, later, strict=True)))
            for sensor, own, later in zip(record.sensors, rows, following.rows, strict=True)
            if not (own.are_grid(series) and later.are_grid(following.series))
        }
        applied = guided(month, has_lead=True)
        verdicts, refused = applied.judge(window, on_slots(judgements, off_grid), saved)
        drop_early_estimates(window, verdicts, record.first_slots)
        drop_retired_estimates(window, verdicts, record.sensors)
        saved = guided(month, has_lead=False).states_after(series, refused[:length], AFRESH)
        climatology = find_climatology(model, applied, window, verdicts, refused)[:length].T
        verdicts, refused = verdicts.rows(0, length), refused[:length]
        blocks = to_blocks(record.sensors, month, series, verdicts, refused, trained, rows)
        departures = applied.departures(series, verdicts, refused).T
        for column, (block, logged) in enumerate(zip(blocks, layouts.originals(month), strict=True)):
            block.departures, block.originals = pack_departures(departures[column]), pack_originals(logged)
            block.climatology = series.times[runs(climatology[column]) - [0, 1]].tolist()
        month = month_of(month, 1)
        states = {"own": pack_arrays(saved.own), "informed": pack_arrays(saved.informed)}
        yield CleanedMonth(blocks, Checkpoint(station_id=checkpoint.station_id, month=month, **states))


def to_blocks(
    sensors: list[Sensor],
    month: int,
    series: Series,
    verdicts: Verdicts,
    withheld: Mask,
    trained: TrainedModel | None,
    rows: Sequence[OwnRows] = (),
) -> list[Block]:
    usable, limits, blocks = usable_counts(series, sensors), limits_of(sensors), []
    for column, sensor in enumerate(sensors):
        block = Block(
            sensor=sensor,
            month=month,
            start=series.start,
            step=series.step,
            length=len(series.values),
            usable=usable[column],
            model=trained,
        )
        columns: list[Any] = [array[:, column] for array in (series.values, *verdicts, withheld)]
        flags = verdicts.flag[:, column]
        if rows and not (own := rows[column]).are_grid(series):
            judged = own_verdicts(own, series, verdicts, column, limits[column])
            columns += [*own, *judged, own_withheld(own, judged, withheld[own.positions(series), column])]
            block.rows, flags = len(own.seconds), judged.flag
        block.unevaluated, block.data = int((flags == Flag.NOT_EVALUATED).sum()), pack_block(columns)
        blocks.append(block)
    return blocks
