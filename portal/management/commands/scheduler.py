import logging
import time
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.db import close_old_connections

from cleaning.alerts.raising import alert_on_silence
from cleaning.jobs import sweep, watching
from cleaning.models import Job
from cleaning.queue import broker
from cleaning.training.comparisons import compare_on_schedule
from cleaning.training.policy import retrain_older_formats, retrain_on_schedule
from stations.clock import HOUR
from stations.uploads import forget_drafts

logger = logging.getLogger(__name__)

PRESUMED_ALIVE = 120


class Command(BaseCommand):
    """A plain loop and not Celery's beat: its chores must go on while the broker or workers are down."""

    help = "Resend lost jobs, watch the folder, notice silent stations and schedule retraining. Run one."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--watch", default=settings.WATCH_DIR, metavar="FOLDER", help="a subfolder a station"
        )

    def handle(self, *_: Any, **options: Any) -> None:
        every: dict[Callable[[], Any], int] = {
            partial(broker.note_alive, "scheduler", PRESUMED_ALIVE): 2,
            notice_new_broker: 2,
            sweep.sweep: 2,
            alert_on_silence: 60,
            retrain_older_formats: HOUR,
            retrain_on_schedule: HOUR,
            compare_on_schedule: HOUR,
            sweep.forget_finished: HOUR,
            forget_drafts: HOUR,
            partial(call_command, "clearsessions"): HOUR,
        }
        if options["watch"]:
            every[partial(watching.scan, Path(options["watch"]).expanduser())] = 5
        due = dict.fromkeys(every, 0.0)
        while True:
            for chore, seconds in every.items():
                if time.monotonic() >= due[chore]:
                    attempt(chore)
                    due[chore] = time.monotonic() + seconds
            time.sleep(0.5)


def notice_new_broker() -> None:
    """It has no messages, so the sweep need not wait a lease before it sends them again."""
    if broker.is_new():
        Job.objects.filter(status=Job.Status.WAITING).update(sent_at=None)


def attempt(chore: Callable[[], Any]) -> None:
    close_old_connections()
    try:
        chore()
    except Exception:
        logger.exception("A scheduled chore failed, and will be tried at its next turn.")
