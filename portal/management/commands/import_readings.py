import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from cleaning.jobs import importing, runner, sweep
from cleaning.models import Job
from cleaning.queue import broker
from portal.management.inputs import read_bytes
from portal.management.setup import ensure_migrated
from stations import uploads
from stations.management.options import add_reading_options, reading_options
from stations.models import Station, Upload
from stations.report import ImportReport


class Command(BaseCommand):
    help = "Store the readings of logger files, and have them cleaned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--station", required=True, metavar="CODE", help="created if it is new")
        add_reading_options(parser)
        parser.add_argument(
            "--flags-as-labels", default="", metavar="CREDIT", help="keep the file's own flags as labels"
        )
        parser.add_argument("--trust-clock", action="store_true", help="keep dates long before the record")

    def handle(self, *_: Any, **options: Any) -> None:
        self.stderr.style_func = str
        ensure_migrated()
        station, is_new = find_or_create(options["station"])
        failed = [path.name for path in options["files"] if not self.import_file(station, path, options)]
        if len(failed) < len(options["files"]):
            self.have_cleaned(station)
        elif is_new and not station.sensors.exists():
            station.delete()
        if failed:
            raise CommandError(f"Nothing was stored from {', '.join(failed)}.")

    def import_file(self, station: Station, path: Path, options: dict[str, Any]) -> bool:
        fields = {"flag_credit": options["flags_as_labels"][:200], "trust_clock": options["trust_clock"]}
        try:
            data = read_bytes(path)
        except CommandError as error:
            self.stderr.write(str(error))
            return False
        with transaction.atomic():
            upload = uploads.keep(
                station, path.name, data, reading_options(options), sender="Command", teaches=True, **fields
            )
            job = importing.start_import(upload, send=False)
        see_through(job)
        upload.refresh_from_db()
        self.stderr.write(f"{path.name}: {job.message}")
        for line in ImportReport(**upload.report).details:
            self.stderr.write(f"  {line}")
        return upload.status == Upload.Status.STORED

    def have_cleaned(self, station: Station) -> None:
        if any(broker.is_alive(queue) for queue in Job.Queue):
            self.stderr.write(f"The workers are cleaning {station}: see {station.get_absolute_url()}")
            return
        self.stderr.write(f"No server is running on {settings.DATA_DIR}, so cleaning {station} here…")
        runner.run_due()
        if troubled := station.jobs.filter(status=Job.Status.WAITING).exclude(message="").first():
            raise CommandError(f"The readings are stored, but “{troubled}” failed: {troubled.message}")
        self.stderr.write("Done. Start `serve` to see it.")


def find_or_create(code: str) -> tuple[Station, bool]:
    try:
        Station(code=code, name=code).clean_fields()
    except ValidationError:
        raise CommandError("--station takes up to 50 letters, digits, hyphens or underscores.") from None
    return Station.objects.get_or_create(code=code, defaults={"name": code})


def see_through(job: Job) -> None:
    """Run the job here, once whatever holds its station has finished or been found dead."""
    while not job.is_finished:
        if not runner.run(job.pk):
            time.sleep(0.3)
            sweep.reclaim_abandoned()
        job.refresh_from_db()
