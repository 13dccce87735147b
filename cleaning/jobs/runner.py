"""Doing one job, and deciding what follows its failure."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import (
    alerting,
    claims,
    importing,
    lending,
    merging,
    publishing,
    scoring,
    surveying,
    training,
    withdrawing,
)
from cleaning.models import Job
from stations import disk
from stations.models import Station

logger = logging.getLogger(__name__)


def compare_stations(job: Job) -> None:
    from cleaning.jobs import comparing  # it loads the compiler, which the scheduler has no use for

    comparing.compare_stations(job)


HANDLERS: dict[str, Callable[[Job], None]] = {
    Job.Kind.IMPORT: importing.import_upload,
    Job.Kind.WITHDRAW: withdrawing.withdraw_upload,
    Job.Kind.MERGE: merging.merge_sensors,
    Job.Kind.CLEAN: publishing.clean_station,
    Job.Kind.TRAIN: training.train_station,
    Job.Kind.RETRAIN: training.train_candidate,
    Job.Kind.SURVEY: surveying.survey_station,
    Job.Kind.COMPARE: compare_stations,
    Job.Kind.LEND: lending.tell_of_readings,
    Job.Kind.SCORE: scoring.score_station,
    Job.Kind.ALERT: alerting.deliver,
}
ATTEMPTS = 4
ALERT_ATTEMPTS = 9  # about a day, since a mail server may be down for hours
FIRST_PAUSE = timedelta(seconds=4)
PAUSE_GROWTH = 4
PAUSE_FOR_ROOM = timedelta(seconds=10)


def run(job_id: int, prepare: Callable[[], None] = lambda: None) -> bool:
    """False if the job could not be claimed.

    `prepare` runs under the claim, so a worker that compiles for minutes is seen to be busy and not hung.
    """
    job = claims.claim(job_id)
    if job is None:
        return False
    try:
        with claims.heartbeat(job):
            prepare()
            HANDLERS[job.kind](job)
    except claims.ClaimLostError:
        logger.warning("Job %s went to another worker, so this attempt was dropped.", job.pk)
    except Exception as error:
        if disk.is_full(error):
            wait_for_room(job)
            raise
        logger.exception("Job %s failed.", job.pk)
        give_back(job, cause_of(job, error), FIRST_PAUSE * PAUSE_GROWTH ** (job.attempts - 1))
    # Their messages may have come, and been dropped, while this job held the lane.
    in_lane = queue.due().filter(lane=job.lane)
    held_up = in_lane if job.kind == Job.Kind.COMPARE else in_lane.filter(station=job.station_id)
    for queue_name in Job.Queue:
        if waiting := held_up.filter(queue=queue_name).first():
            queue.dispatch(waiting)
    return True


def cause_of(job: Job, error: Exception) -> str:
    """One station's experts read this, and a comparison's error may name a private station."""
    may_name_private = job.kind == Job.Kind.COMPARE and Station.objects.filter(public=False).exists()
    return f"{type(error).__name__}: {'the server has logged the cause.' if may_name_private else error}"


def give_back(job: Job, cause: str, pause: timedelta) -> None:
    now = timezone.now()
    if job.attempts >= (ALERT_ATTEMPTS if job.kind == Job.Kind.ALERT else ATTEMPTS):
        claims.held(job).update(status=Job.Status.FAILED, message=cause, finished_at=now)
    else:
        claims.held(job).update(status=Job.Status.WAITING, message=cause, due_at=now + pause, sent_at=None)


def wait_for_room(job: Job) -> None:
    """A full disk is no fault of the job's, and costs it no attempt."""
    claims.held(job).update(
        status=Job.Status.WAITING,
        attempts=F("attempts") - 1,
        message="The disk is full, so it waits for room.",
        due_at=timezone.now() + PAUSE_FOR_ROOM,
        sent_at=None,
    )


def run_due() -> None:
    """Work in this process until nothing more can be claimed."""
    while any(run(job_id) for job_id in list(queue.due().values_list("pk", flat=True))):
        pass
