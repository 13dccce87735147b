"""Readings in and out of the database in bulk: a model instance a row would be ten times slower."""

from itertools import chain, groupby

import numpy as np
import polars as pl
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.db.models import Model

from stations.models import Reading, Sensor

MOST_PARAMETERS = 999  # in one statement, in older builds of SQLite
BATCH = 100_000
STORED = np.dtype([("time", np.int64), ("value", np.float64)])


def insert(model: type[Model], rows: pl.DataFrame) -> None:
    """`rows` has the table's own column names."""
    target = f"{model._meta.db_table} ({', '.join(rows.columns)})"
    with connection.cursor() as cursor:
        for batch in rows.iter_slices(BATCH):
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv)") as copy:
                    copy.write(batch.write_csv(include_header=False))
            else:
                insert_many(cursor, target, batch.rows())


def insert_many(cursor: CursorWrapper, target: str, rows: list[tuple]) -> None:
    """SQLite spends more on each statement than on each row."""
    marks = f"({', '.join(['%s'] * len(rows[0]))})"
    size = MOST_PARAMETERS // len(rows[0])
    groups = [tuple(chain(*rows[first : first + size])) for first in range(0, len(rows), size)]
    for length, alike in groupby(groups, key=len):
        cursor.executemany(
            f"INSERT INTO {target} VALUES {', '.join([marks] * (length // len(rows[0])))}", list(alike)
        )


def stored(sensor: Sensor, first: int, last: int) -> np.ndarray:
    """STORED records in order of time, between two times in milliseconds, both included."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT time, value FROM {Reading._meta.db_table}"
            " WHERE sensor_id = %s AND time BETWEEN %s AND %s ORDER BY time",
            [sensor.pk, first, last],
        )
        batches = [np.array(rows, STORED) for rows in iter(lambda: cursor.fetchmany(BATCH), [])]
    return np.concatenate([np.empty(0, STORED), *batches])


def extent(sensors: list[Sensor]) -> tuple[int, int] | None:
    """The first and last reading's time in milliseconds. A query for each end can use the index."""
    ends = [
        time
        for sensor in sensors
        for order in ("time", "-time")
        for time in Reading.objects.filter(sensor=sensor).order_by(order).values_list("time", flat=True)[:1]
    ]
    return (min(ends), max(ends)) if ends else None
