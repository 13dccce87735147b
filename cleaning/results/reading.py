"""Reading results. Each function reads its blocks in one query, so it never sees half a cleaning."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
from django.db.models import QuerySet

from cleaning.dbn.interface import Flag, Series, Verdicts
from cleaning.dbn.spans import covered
from cleaning.models import Block
from cleaning.pipeline.corrected_rows import Originals
from cleaning.pipeline.deciding import unflagged
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.rows import rows_between
from cleaning.results.judgements import judgements_of
from cleaning.results.months import month_of
from cleaning.results.overlay import overlay
from cleaning.results.packing import BLOCK_COLUMNS, unpack_block, unpack_originals
from cleaning.results.span import Periods, SensorResults, Span
from stations.clock import DAY, EARLIEST, LATEST, to_seconds
from stations.grid import DEFAULT_STEP
from stations.models import Sensor

# For a sensor that has no block yet, in the order of BLOCK_COLUMNS.
BLANKS = (np.nan, Flag.MISSING, 0, 0, np.nan, np.nan, np.nan, False)
BLOCKS_A_FETCH = 48


def own_results(sensors: Sequence[Sensor], start: datetime = EARLIEST, end: datetime = LATEST) -> Span:
    """The model's own verdicts, on whatever part of the period is in the record."""
    return assemble(sensors, by_month(blocks(sensors, start, end)), start, end)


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
        if not span.is_empty:
            yield overlay(span, judgements)


def overriding(sensors: Sequence[Sensor], start: datetime, end: datetime) -> Judgements:
    return judgements_of(sensors[0].station_id, start, end) if sensors else Judgements([], [])


def blocks(sensors: Sequence[Sensor], start: datetime, end: datetime) -> QuerySet[Block, Any]:
    # A reading is in its slot's block, which may be of the month before or after.
    since, until = to_seconds(start), to_seconds(end)
    within = Block.objects.filter(
        sensor__in=sensors, month__range=(month_of(since - DAY // 2), until + DAY // 2)
    )
    fields = (
        "sensor_id",
        "month",
        "start",
        "step",
        "length",
        "rows",
        "data",
        "originals",
        "questions",
        "climatology",
    )
    return within.order_by("month").values_list(*fields, named=True)


def by_month(stored: QuerySet[Block, Any]) -> list[Any]:
    """Sorted here, since the database would copy all their data to do it."""
    return sorted(stored.order_by(), key=attrgetter("month"))


def assemble(sensors: Sequence[Sensor], stored: list[Any], start: datetime, end: datetime) -> Span:
    origin, step = (stored[0].start, stored[0].step) if stored else (to_seconds(start), DEFAULT_STEP)
    length = (stored[-1].start - origin) // step + stored[-1].length if stored else 0
    arrays = [
        np.full((length, len(sensors)), blank, dtype, order="F")
        for blank, dtype in zip(BLANKS, BLOCK_COLUMNS, strict=True)
    ]
    columns = {sensor.pk: column for column, sensor in enumerate(sensors)}
    pieces: dict[int, list[list[np.ndarray]]] = {
        columns[block.sensor_id]: [] for block in stored if block.rows is not None
    }
    for block in stored:
        row, column = (block.start - origin) // step, columns[block.sensor_id]
        unpacked = unpack_block(block.data, block.length, block.rows)
        for array, values in zip(arrays, unpacked, strict=False):
            array[row : row + block.length, column] = values
        if column in pieces:
            pieces[column].append(unpacked[len(arrays) :] or grid_as_rows(block, unpacked))
    rows = rows_between(Series(origin, step, arrays[0]), start, end)
    raw, *verdicts, withheld = (array[rows] for array in arrays)
    series = Series(origin + rows.start * step, step, raw)
    questions, climatology = (periods_in(stored, name, columns) for name in ("questions", "climatology"))
    asked = np.zeros_like(withheld)
    for column, periods in questions.items():
        asked[:, column] = covered(series.times, periods)
    own = {column: joined(parts, start, end, questions.get(column, ())) for column, parts in pieces.items()}
    originals = {columns[pk]: found for pk, found in originals_in(stored).items()}
    decided = unflagged(Verdicts(*verdicts), asked)
    return Span(
        list(sensors), series, decided, withheld, np.zeros_like(withheld), own, originals, climatology
    )


def periods_in(stored: list[Any], field: str, columns: dict[int, int]) -> dict[int, Periods]:
    """By column."""
    periods: dict[int, Periods] = {}
    for block in stored:
        if own := getattr(block, field):
            periods.setdefault(columns[block.sensor_id], []).extend(own)
    return periods


def originals_in(stored: list[Any]) -> dict[int, Originals]:
    """By sensor id."""
    parts: dict[int, list[Originals]] = {}
    for block in stored:
        if block.originals:
            parts.setdefault(block.sensor_id, []).append(unpack_originals(block.originals))
    return {pk: Originals.joined(some) for pk, some in parts.items()}


def grid_as_rows(block: Any, columns: list[np.ndarray]) -> list[np.ndarray]:
    return [*OwnRows.on_grid(Series(block.start, block.step, columns[0][:, None]), 0), *columns[1:]]


def joined(
    pieces: list[list[np.ndarray]], start: datetime, end: datetime, questions: Sequence[Sequence[int]] = ()
) -> SensorResults:
    columns = [np.concatenate(parts) for parts in zip(*pieces, strict=True)]
    rows = slice(*columns[0].searchsorted([to_seconds(start), to_seconds(end) + 1]))
    own = SensorResults.from_columns([column[rows] for column in columns])
    return own._replace(verdicts=unflagged(own.verdicts, covered(own.rows.slots, questions)))
