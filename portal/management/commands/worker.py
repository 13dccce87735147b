import os
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cleaning.dbn.registry import DEFAULT_MODEL, model_class
from cleaning.models import Job
from portal.celery import app

# Pages and new readings come first, but must not starve it: it may hold SQLite's write lock. Against one
# busy process on its core, Linux gives it 39% of the time at a niceness of 2, and 10% at 10.
SLOW_NICENESS = 2


class Command(BaseCommand):
    help = "Run a Celery worker. It needs only the database and the broker."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queue",
            action="append",
            choices=Job.Queue.values,
            help="live: new readings; slow: training, scoring, alerts and large files (default: both)",
        )
        parser.add_argument("--concurrency", type=int, default=1, help="jobs at a time")

    def handle(self, *_: Any, **options: Any) -> None:
        if options["queue"] == [Job.Queue.SLOW]:
            os.nice(SLOW_NICENESS)
        else:
            model_class(DEFAULT_MODEL)  # loaded now, so that the first reading need not wait for it
        queues = ",".join(options["queue"] or Job.Queue.values)
        arguments = [f"--queues={queues}", f"--concurrency={options['concurrency']}", "--loglevel=WARNING"]
        app.start(["--quiet", "worker", "--without-gossip", "--without-mingle", *arguments])
