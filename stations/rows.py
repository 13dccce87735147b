"""Readings in and out of the database in bulk: a model instance a row would be ten times slower.

A row is in use only while its upload is. Others are on their way in or out, and nothing may read them.
"""

from collections.abc import Iterable
from contextlib import nullcontext
from itertools import chain, groupby, product

import numpy as np
import polars as pl
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.db.models import Exists, Model, OuterRef, QuerySet

from stations.models import Conflict, Reading, Sensor, Upload
from stations.turns import Turn

MOST_PARAMETERS = 999  # in one statement, in older builds of SQLite
BATCH = 100_000
STORED = np.dtype([("time", np.int64), ("value", np.float64)])
IS_UNUSED = Exists(Upload.objects.filter(pk=OuterRef("upload")).exclude(status__in=Upload.IN_USE))


def insert(model: type[Model], rows: pl.DataFrame, turn: Turn = nullcontext) -> None:
    """`rows` has the table's own column names. Each batch is made ready before its turn."""
    target = f"{model._meta.db_table} ({', '.join(rows.columns)})"
    for batch in rows.iter_slices(BATCH):
        if connection.vendor == "postgresql":
            text, command = batch.write_csv(include_header=False), f"COPY {target} FROM STDIN (FORMAT csv)"
            with turn(), connection.cursor() as cursor, cursor.copy(command) as copy:
                copy.write(text)
        else:
            values = batch.rows()
            with turn(), connection.cursor() as cursor:
                insert_many(cursor, target, values)


def insert_many(cursor: CursorWrapper, target: str, rows: list[tuple]) -> None:
    """SQLite spends more on each statement than on each row."""
    marks = f"({', '.join(['%s'] * len(rows[0]))})"
    size = MOST_PARAMETERS // len(rows[0])
    groups = [tuple(chain(*rows[first : first + size])) for first in range(0, len(rows), size)]
    for length, alike in groupby(groups, key=len):
        cursor.executemany(
            f"INSERT INTO {target} VALUES {', '.join([marks] * (length // len(rows[0])))}", list(alike)
        )


def in_use(sensor: Sensor | int) -> QuerySet[Reading]:
    return Reading.objects.filter(~IS_UNUSED, sensor=sensor)


def unused(sensor: Sensor) -> QuerySet[Reading]:
    """What an interrupted job has left. Delete these before putting others at their times."""
    return Reading.objects.filter(IS_UNUSED, sensor=sensor)


def stored(sensor: Sensor, first: int, last: int) -> np.ndarray:
    """STORED records in order of time, between two times in milliseconds, both included."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT time, value FROM {Reading._meta.db_table}"
            " WHERE sensor_id = %s AND time BETWEEN %s AND %s AND NOT EXISTS"
            f" (SELECT 1 FROM {Upload._meta.db_table} u WHERE u.id = upload_id AND status NOT IN (%s, %s))"
            " ORDER BY time",
            [sensor.pk, first, last, *Upload.IN_USE],
        )
        batches = [np.array(rows, STORED) for rows in iter(lambda: cursor.fetchmany(BATCH), [])]
    return np.concatenate([np.empty(0, STORED), *batches])


def extent(sensors: list[Sensor]) -> tuple[int, int] | None:
    """The first and last reading's time in milliseconds. A query for each end can use the index."""
    ends = [
        time
        for sensor in sensors
        for order in ("time", "-time")
        for time in in_use(sensor).order_by(order).values_list("time", flat=True)[:1]
    ]
    return (min(ends), max(ends)) if ends else None


def erase(
    upload: int, sensors: Iterable[int], turn: Turn, models: Iterable[type[Model]] = (Reading, Conflict)
) -> None:
    """An upload's rows, a batch a turn. They are found by sensor: an index by upload would slow imports."""
    for model, sensor in product(models, sensors):
        left = own = model._default_manager.filter(sensor=sensor, upload=upload)
        while times := list(left.order_by("time").values_list("time", flat=True)[:BATCH]):
            with turn():
                own.filter(time__range=(times[0], times[-1])).delete()
            left = own.filter(time__gt=times[-1])
