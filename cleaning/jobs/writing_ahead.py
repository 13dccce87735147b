"""A large file's readings, written in short transactions before the one that puts them to use.

Until its upload is stored, a row is not read by anything (`stations/rows.py`) and its new sensor does not
exist. So an import is still all or nothing, and a second attempt finds the station as the first did.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import polars as pl
from django.db import DatabaseError

from cleaning.jobs.claims import note, turns
from cleaning.models import Job
from stations import rows, storing
from stations.formats import LoggerFile
from stations.models import Sensor, Upload

MOST_AT_ONCE = 50_000  # readings


class OvertakenError(Exception):
    """What the readings were written for has changed since. Another attempt starts afresh."""


class Written(NamedTuple):
    readings: pl.DataFrame
    stored: storing.Stored
    sensors: list[Sensor]


def write_ahead(job: Job, upload: Upload, file: LoggerFile) -> Written:
    report, turn = storing.report_on(file), turns(job)
    readings = storing.believable(upload, file, report)
    with turn():
        sensors = storing.sensors_for(upload, readings, file, report)
        # Only their ids are kept, which the database never gives out again.
        upload.station.sensors.filter(code__in=report.new_sensors).delete()
        note(job, written_to=[sensor.pk for sensor in sensors])
    shares = storing.shares_of(upload, readings, sensors, report)
    storing.write(upload, shares, turn)
    return Written(readings, storing.Stored(report, storing.added_by(shares)), sensors)


def put_to_use(upload: Upload, file: LoggerFile, written: Written) -> storing.Stored:
    """In the job's last transaction."""
    report, present = written.stored.report, dict(upload.station.sensors.values_list("code", "pk"))
    for sensor in written.sensors:
        is_new = sensor.code in report.new_sensors
        if present.get(sensor.code) != (None if is_new else sensor.pk):
            raise OvertakenError(f"The sensor {sensor} was changed during the import.")
        if is_new:
            sensor.save(force_insert=True)
    storing.settle(upload, written.readings, file, report)
    return written.stored


@contextmanager
def erasing_leftovers(job: Job) -> Iterator[None]:
    """Those of a killed attempt before it, and its own if it fails: they may be what filled the disk."""
    erase(job)
    try:
        yield
    except Exception:
        with suppress(DatabaseError):
            erase(job)
        raise


def erase(job: Job) -> None:
    if sensors := job.arguments.get("written_to"):
        assert job.upload_id
        rows.erase(job.upload_id, sensors, turns(job))
