"""Reading results. Each function reads its blocks in one query, so it never sees half a cleaning."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

import numpy as np
from django.db.models import QuerySet

from cleaning.dbn.interface import Flag, Series, Verdicts
from cleaning.models import Block
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.rows import rows_between
from cleaning.results.judgements import judgements_of
from cleaning.results.months import month_of
from cleaning.results.overlay import overlay
from cleaning.results.packing import BLOCK_COLUMNS, unpack_block
from cleaning.results.span import Span
from stations.clock import EARLIEST, LATEST, to_seconds
from stations.grid import DEFAULT_STEP
from stations.models import Sensor

# For a sensor that has no block yet, in the order of BLOCK_COLUMNS.
BLANKS = (np.nan, Flag.MISSING, 0, 0, np.nan, np.nan, np.nan, False)
BLOCKS_A_FETCH = 48


def own_results(sensors: Sequence[Sensor], start: datetime = EARLIEST, end: datetime = LATEST) -> Span:
    """The model's own verdicts, on whatever part of the period is in the record."""
    return assemble(sensors, list(blocks(sensors, start, end)), start, end)


def published(sensors: Sequence[Sensor], start: datetime = EARLIEST, end: datetime = LATEST) -> Span:
    """What users get: the model's verdicts with the experts' laid over them."""
    return overlay(own_results(sensors, start, end), overriding(sensors, start, end))


def published_by_month(
    sensors: Sequence[Sensor], start: datetime = EARLIEST, end: datetime = LATEST
) -> Iterator[Span]:
    """The same as `published`, a UTC month at a time, in memory that does not grow."""
    judgements = overriding(sensors, start, end)
    rows = blocks(sensors, start, end).iterator(BLOCKS_A_FETCH)
    for _, month in groupby(rows, key=lambda block: block.month):
        span = assemble(sensors, list(month), start, end)
        if len(span.series.values):
            yield overlay(span, judgements)


def overriding(sensors: Sequence[Sensor], start: datetime, end: datetime) -> Judgements:
    return judgements_of(sensors[0].station_id, start, end) if sensors else Judgements([], [])


def blocks(sensors: Sequence[Sensor], start: datetime, end: datetime) -> QuerySet[Block, Any]:
    within = Block.objects.filter(
        sensor__in=sensors, month__range=(month_of(to_seconds(start)), to_seconds(end))
    )
    fields = ("sensor_id", "month", "start", "step", "length", "data")
    return within.order_by("month").values_list(*fields, named=True)


def assemble(sensors: Sequence[Sensor], stored: list[Any], start: datetime, end: datetime) -> Span:
    origin, step = (stored[0].start, stored[0].step) if stored else (to_seconds(start), DEFAULT_STEP)
    length = (stored[-1].start - origin) // step + stored[-1].length if stored else 0
    arrays = [
        np.full((length, len(sensors)), blank, dtype, order="F")
        for blank, dtype in zip(BLANKS, BLOCK_COLUMNS, strict=True)
    ]
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    for block in stored:
        row = (block.start - origin) // step
        for array, values in zip(arrays, unpack_block(block.data, block.length), strict=True):
            array[row : row + block.length, columns[block.sensor_id]] = values
    rows = rows_between(Series(origin, step, arrays[0]), start, end)
    raw, *verdicts, withheld = (array[rows] for array in arrays)
    series = Series(origin + rows.start * step, step, raw)
    return Span(list(sensors), series, Verdicts(*verdicts), withheld, np.zeros_like(withheld))
