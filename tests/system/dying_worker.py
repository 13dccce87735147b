"""Twin networks go through the same changes, and one's worker is killed at every job.

The twins are simulated and not, so neither borrows from the other. Each step is a process of its own,
forked from one that has loaded the kernels. That one must not use Polars, whose threads no fork inherits.
"""

import os
import pickle
import signal
import traceback
from datetime import timedelta
from itertools import count
from pathlib import Path

import polars as pl
from django.db import connection
from django.test import override_settings

from cleaning.corrections import editing
from cleaning.jobs import claims, importing, runner, sweep
from cleaning.models import Correction, CorrectionChange
from cleaning.queue import due
from stations.clock import from_seconds
from stations.formats import ReadOptions
from stations.models import Station
from tests.cleaning.network.valley import cleaned
from tests.cleaning.pipeline.test_neighbours import csv_of
from tests.network import results, work

OFFSET, FAULT = 6, slice(45 * 24, 65 * 24)  # at the first station
LATE = slice(50 * 24, 53 * 24)  # at the second, while the first needs them for its estimates
PATIENCE = 120  # seconds for a step
# For a job's first three attempts: the transaction in which it dies, and whether that is committed.
# Transaction 0 claims the job. One that has ended by then is not attempted again.
DEATHS = [(1, False), (1, True), (1, False)]


def put_in(twin, loggers):
    for number, logger in enumerate(loggers):
        place = {name: getattr(logger.site, name) for name in ("latitude", "longitude", "elevation")}
        station = Station.objects.create(code=f"{twin}-{number}", simulated=twin == "killed", **place)
        for rows in (slice(0, LATE.start), slice(LATE.stop, None)) if number == 1 else [slice(None)]:
            importing.accept(station, "readings.csv", csv_of(logger, rows), ReadOptions())
    work()


def correct(twin, loggers):
    station, times = Station.objects.get(code=f"{twin}-0"), loggers[0].series.times[FAULT].tolist()
    span = {"start": from_seconds(times[0]), "end": from_seconds(times[-1])}
    editing.add(
        station, [Correction(sensor=station.sensors.get(), kind="offset", offset=-OFFSET, **span)], None
    )


def send_late(twin, loggers):
    station = Station.objects.get(code=f"{twin}-1")
    importing.accept(station, "readings.csv", csv_of(loggers[1], LATE), ReadOptions())


def undo(twin, loggers):
    editing.undo(Station.objects.get(code=f"{twin}-0"), CorrectionChange.objects.latest("pk").batch, None)


def main(folder):
    """Leaves in `folder` all that was published: at the start, and after each attempt at a job."""
    loggers = pickle.loads(Path(folder, "loggers").read_bytes())  # simulating them takes Polars
    cleaned(loggers)
    for twin, deaths in (("calm", []), ("killed", DEATHS)):
        forked(put_in, twin, loggers)
        forked(save_published, twin, f"{folder}/{twin}-start-000.parquet")
        for change in (correct, send_late, undo):
            forked(change, twin, loggers)
            for moment in attempts(deaths):
                forked(save_published, twin, f"{folder}/{twin}-{change.__name__}-{moment:03}.parquet")


def attempts(deaths):
    """A killed job goes to the back of the queue, so the jobs also run in another order."""
    for moment in count():
        ready = (job for job in due().order_by("due_at") if not claims.gives_way(job.pk))
        if not (job := next(ready, None)):
            return
        if forked(attempt, job.pk, deaths[job.attempts : job.attempts + 1]) == -signal.SIGKILL:
            print(job.kind, flush=True)
        with override_settings(JOB_LEASE=timedelta()):
            sweep.reclaim_abandoned()
        yield moment


def attempt(job, deaths):
    commit, transactions = connection.commit, count()

    def commit_or_die():
        number = next(transactions)
        if (number, False) not in deaths:
            commit()
        if (number, False) in deaths or (number, True) in deaths:
            os.kill(os.getpid(), signal.SIGKILL)

    connection.commit = commit_or_die
    assert runner.run(job)


def save_published(twin, path):
    stations = Station.objects.filter(code__startswith=twin).order_by("code")
    tables = [results(station).with_columns(plot=number) for number, station in enumerate(stations)]
    pl.concat(tables).write_parquet(path)


def forked(step, *arguments):
    connection.close()
    if not (child := os.fork()):
        try:
            signal.alarm(PATIENCE)
            step(*arguments)
            os._exit(0)
        finally:
            traceback.print_exc()
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status
