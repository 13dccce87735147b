"""Judging a worker by its progress, and ending it when it has hung.

After losing its broker, Celery can keep its heartbeat and yet never take another job. So a thread in each
worker looks at the jobs themselves. Whatever runs the worker (`serve`, systemd, compose) starts it again.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from django.conf import settings
from django.db import Error, connection

from cleaning.jobs import claims
from cleaning.models import Job
from cleaning.queue import broker, due

logger = logging.getLogger(__name__)

INTERVAL = 2  # seconds between checks


@dataclass
class Watchdog:
    """One worker's progress on one of its queues."""

    queue: str
    waiting: set[int] = field(default_factory=set)  # the jobs that were due at the last check
    # Checks are counted and no clock is read, so an old backlog or a machine's sleep counts for nothing.
    failed_checks: int = 0

    def check(self, received: Iterable[int]) -> None:
        """`received` is the jobs whose messages the worker holds."""
        if self.is_progressing(received):
            self.failed_checks = 0
            broker.note_progress(self.queue)
        elif broker.has_messages(self.queue):
            self.failed_checks += 1
        else:
            # The broker is down, or has nothing to give, so a new worker would do no better.
            self.failed_checks = 0

    def is_progressing(self, received: Iterable[int]) -> bool:
        """Whether a job has started since the last check, or this worker runs one, or none can start."""
        before, jobs = self.waiting, due().filter(queue=self.queue)
        self.waiting = set(jobs.values_list("pk", flat=True))
        running = Job.objects.filter(pk__in=received, status=Job.Status.RUNNING)
        return bool(before - self.waiting) or running.exists() or not claims.in_free_lanes(jobs).exists()

    def has_hung(self) -> bool:
        return self.failed_checks * INTERVAL > settings.WORKER_TIMEOUT


def watch(queues: Iterable[str], received: Callable[[], list[int]]) -> None:
    """Runs until it ends the process."""
    # Celery forks to replace its processes, and a database connection must not be open during a fork.
    checking = threading.Lock()
    os.register_at_fork(
        before=checking.acquire, after_in_parent=checking.release, after_in_child=checking.release
    )
    watchdogs = [Watchdog(queue) for queue in queues]
    while True:
        with checking:
            check_all(watchdogs, received())
        if hung := [watchdog.queue for watchdog in watchdogs if watchdog.has_hung()]:
            logger.error(
                "Jobs wait in the %s queue and none has started for %s s, so this worker stops.",
                hung[0],
                settings.WORKER_TIMEOUT,
            )
            # Celery's own shutdown would wait for whatever has hung. Its processes end with this one.
            os._exit(1)
        time.sleep(INTERVAL)


def check_all(watchdogs: list[Watchdog], received: list[int]) -> None:
    try:
        for watchdog in watchdogs:
            watchdog.check(received)
    except Error as error:
        logger.warning("The worker could not check its progress: %s", error)
    finally:
        connection.close()
