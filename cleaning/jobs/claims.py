"""Making sure that a job's writes happen once, though it may be delivered twice or lose its worker."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import uuid4

from django.conf import settings
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from cleaning.models import Job
from cleaning.queue import due

logger = logging.getLogger(__name__)

BEATS_A_LEASE = 15


class ClaimLostError(Exception):
    """The job was taken for dead and given to another worker."""


def claim(job_id: int) -> Job | None:
    """None if the job is not waiting, or if its station is busy in that lane."""
    token = uuid4()
    try:
        with transaction.atomic():
            due().filter(pk=job_id).update(
                status=Job.Status.RUNNING, claim=token, attempts=F("attempts") + 1, alive_at=timezone.now()
            )
    except IntegrityError:
        return None
    return Job.objects.select_related("station", "upload").filter(pk=job_id, claim=token).first()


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
