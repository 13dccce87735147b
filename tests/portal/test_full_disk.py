import errno
import logging
import sqlite3
from contextlib import closing

import psycopg
import pytest
from django.db import OperationalError

from cleaning.jobs import importing, runner
from cleaning.models import Job
from portal.log_filters import WithoutNoise
from stations import disk, uploads
from stations.formats import ReadOptions
from tests.network import as_csv, make_expert, weather

NO_SPACE = OSError(errno.ENOSPC, "No space left on device")


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_a_full_disk_is_told_from_other_failures(tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as database, pytest.raises(sqlite3.Error) as full:
        database.executescript("PRAGMA max_page_count = 1; CREATE TABLE t (a)")
    wrapped = OperationalError()
    wrapped.__cause__ = full.value
    assert all(map(disk.is_full, [NO_SPACE, wrapped, psycopg.errors.DiskFull()]))
    assert not any(map(disk.is_full, [None, PermissionError(errno.EACCES, ""), OperationalError("locked")]))


@pytest.mark.parametrize(("error", "status"), [(NO_SPACE, 507), (ZeroDivisionError(), 500)])
def test_the_api_fails_in_json(empty_station, client, monkeypatch, error, status):
    monkeypatch.setattr(uploads, "check_size", raising(error))
    client.force_login(make_expert("expert", empty_station))
    client.raise_request_exception = False
    reply = client.post("/api/v1/stations/new/uploads/", as_csv(weather(1)), "text/csv")
    assert reply.status_code == status
    assert ("disk is full" in reply.json()["detail"]) == ("Retry-After" in reply) == (status == 507)


def test_a_page_says_so_in_words(empty_station, client, monkeypatch):
    make_expert("expert", empty_station)
    monkeypatch.setattr("django.contrib.auth.forms.authenticate", raising(NO_SPACE))
    client.raise_request_exception = False
    reply = client.post("/accounts/login/", {"username": "expert", "password": "any"})
    assert reply.status_code == 507 and b"disk is full" in reply.content


def test_health_names_the_disk(db, client, monkeypatch):
    monkeypatch.setattr(disk, "LEAST_ROOM", 2**70)
    assert client.get("/healthz").json()["disk"] is False


def test_a_job_waits_for_room_however_long_it_takes(empty_station, monkeypatch):
    job = importing.accept(empty_station, "readings.csv", as_csv(weather(1)), ReadOptions())
    monkeypatch.setitem(runner.HANDLERS, Job.Kind.IMPORT, raising(NO_SPACE))
    for _ in range(runner.ATTEMPTS + 1):
        Job.objects.update(due_at=job.due_at)
        with pytest.raises(OSError, match="No space"):
            runner.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.attempts) == (Job.Status.WAITING, 0)


def test_the_log_has_one_line_for_many_failures():
    records = [logging.makeLogRecord({"msg": "Failed", "exc_info": (OSError, NO_SPACE, None)}) for _ in "ab"]
    [kept] = filter(WithoutNoise().filter, records)
    assert logging.Formatter().format(kept) == "The disk is full. Work goes on by itself when there is room."
