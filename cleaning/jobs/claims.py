"""Making sure that a job's writes happen once, though it may be delivered twice or lose its worker."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from cleaning.models import Job
from cleaning.queue import due
from stations.turns import Turn, taking_turns

logger = logging.getLogger(__name__)

BEATS_A_LEASE = 15
# Then a long cleaning has its turn, however many batches come, and even if no worker is taking them.
LONGEST_GIVING_WAY = timedelta(seconds=10)


class ClaimLostError(Exception):
    """The job was taken for dead and given to another worker."""


def claim(job_id: int) -> Job | None:
    """None if the job is not waiting, or if its station is busy in that lane."""
    if gives_way(job_id):
        return None
    token = uuid4()
    try:
        with transaction.atomic():
            due().filter(pk=job_id).update(
                status=Job.Status.RUNNING, claim=token, attempts=F("attempts") + 1, alive_at=timezone.now()
            )
    except IntegrityError:
        return None
    return Job.objects.select_related("station", "upload").filter(pk=job_id, claim=token).first()


def gives_way(job_id: int) -> bool:
    """A slow cleaning lets its station's new readings go first."""
    # A running import is about to ask for its own cleaning.
    pending = due() | Job.objects.filter(status=Job.Status.RUNNING)
    live = pending.filter(station=OuterRef("station"), lane=OuterRef("lane"), queue=Job.Queue.LIVE)
    slow = Job.objects.filter(pk=job_id, kind=Job.Kind.CLEAN, queue=Job.Queue.SLOW)
    return slow.filter(Exists(live), due_at__gt=timezone.now() - LONGEST_GIVING_WAY).exists()


def in_free_lanes(jobs: QuerySet[Job]) -> QuerySet[Job]:
    """Those that no running job holds up, by the unique constraints on `Job`."""
    running = Job.objects.filter(status=Job.Status.RUNNING, lane=OuterRef("lane"))
    return jobs.exclude(Exists(running.filter(Q(station=OuterRef("station")) | Q(kind=Job.Kind.COMPARE))))


def held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, claim=job.claim, status=Job.Status.RUNNING)


@contextmanager
def finishing(job: Job) -> Iterator[None]:
    """The transaction for a job's writes. It commits only together with the job's own end."""
    with transaction.atomic():
        job.status, job.message = Job.Status.DONE, ""
        yield
        if not held(job).update(
            status=job.status, message=job.message, progress=1, finished_at=timezone.now()
        ):
            raise ClaimLostError


def turns(job: Job) -> Turn:
    """Short transactions for writes before the job's end, which a second attempt must be ready to find."""
    return taking_turns(partial(still_held, job))


@contextmanager
def still_held(job: Job) -> Iterator[None]:
    with transaction.atomic():
        yield
        if not held(job).update(alive_at=timezone.now()):
            raise ClaimLostError


def note(job: Job, **arguments: Any) -> None:
    """For the job's later attempts."""
    job.arguments |= arguments
    held(job).update(arguments=job.arguments)


@contextmanager
def heartbeat(job: Job) -> Iterator[None]:
    """Keeps the claim, and saves `job.progress`, while the work goes on."""
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(settings.JOB_LEASE.total_seconds() / BEATS_A_LEASE):
            try:
                held(job).update(alive_at=timezone.now(), progress=job.progress)
            except DatabaseError as error:
                logger.warning("Job %s missed a heartbeat: %s", job.pk, error)
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()
