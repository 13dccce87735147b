"""Finding the jobs that a crash, or the broker, has dropped."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import runner
from cleaning.models import Job
from cleaning.queue import broker

KEEP_FINISHED = timedelta(days=30)


def sweep() -> None:
    reclaim_abandoned()
    resend_lost()


def reclaim_abandoned() -> None:
    # Taken before the lock: on SQLite a long write holds up the heartbeats as it holds up this.
    long_ago = timezone.now() - settings.JOB_LEASE
    with transaction.atomic():
        for job in Job.objects.filter(status=Job.Status.RUNNING, alive_at__lt=long_ago):
            runner.give_back(job, "Its worker stopped, perhaps for lack of memory.", timedelta())


def resend_lost() -> None:
    long_ago = timezone.now() - settings.JOB_LEASE
    for name in Job.Queue:
        lost = Q(sent_at=None)
        if broker.is_drained(name):  # otherwise its message may simply not have had its turn
            lost |= Q(sent_at__lt=long_ago)
        for job in queue.due().filter(lost, queue=name):
            queue.dispatch(job)


def forget_finished() -> None:
    Job.objects.filter(status=Job.Status.DONE, finished_at__lt=timezone.now() - KEEP_FINISHED).delete()
