"""Asking for work. A job is a row, which `cleaning.jobs` runs."""

import logging
from typing import Any

from celery import current_app
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError
from redis import RedisError

from cleaning.models import Job
from cleaning.queue import broker
from stations.models import Station, Upload

logger = logging.getLogger(__name__)

TASK = "lookout.run_job"
# Training and scoring have a lane of their own, so they never hold up a station's new readings.
LANES = {
    Job.Kind.IMPORT: "readings",
    Job.Kind.WITHDRAW: "readings",
    Job.Kind.MERGE: "readings",
    Job.Kind.CLEAN: "readings",
    Job.Kind.TRAIN: "models",
    Job.Kind.RETRAIN: "models",
    Job.Kind.SURVEY: "models",
    Job.Kind.SCORE: "models",
    Job.Kind.COMPARE: "network",
    Job.Kind.LEND: "lending",
    Job.Kind.ALERT: "alerts",
    Job.Kind.RELEASE: "releases",
}


@transaction.atomic
def enqueue(
    kind: Job.Kind,
    station: Station,
    *,
    live: bool = False,
    upload: Upload | None = None,
    send: bool = True,
    **arguments: Any,
) -> Job:
    """Add a job, or join an equal one that still waits."""
    queue = Job.Queue.LIVE if live else Job.Queue.SLOW
    fields = {"kind": kind, "station": station, "upload": upload, "queue": queue, "arguments": arguments}
    # The lock keeps the waiting job from starting before the caller's changes are visible to it.
    equal = {"kind": kind} if kind == Job.Kind.COMPARE else fields  # it takes in every station
    if job := Job.objects.select_for_update().filter(status=Job.Status.WAITING, **equal).first():
        return job
    created = Job.objects.create(lane=LANES[kind], sent_at=None if send else timezone.now(), **fields)
    if send:
        transaction.on_commit(lambda: dispatch(created), robust=True)
    return created


def dispatch(job: Job) -> None:
    """Tell the workers. If the broker is down, the sweep does so later."""
    if not broker.is_up():
        return
    try:
        current_app.send_task(TASK, [job.pk], queue=job.queue, retry=False, ignore_result=True)
    except (OperationalError, RedisError) as error:
        logger.warning("Job %s will be sent later: %s", job.pk, error)
    else:
        Job.objects.filter(pk=job.pk).update(sent_at=timezone.now())


def due() -> QuerySet[Job]:
    return Job.objects.filter(status=Job.Status.WAITING, due_at__lte=timezone.now()).order_by("pk")


def retry(job: Job) -> None:
    """Give a failed job a fresh set of attempts."""
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if failed.update(status=Job.Status.WAITING, attempts=0, due_at=timezone.now(), sent_at=None):
        transaction.on_commit(lambda: dispatch(job))
