from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from cleaning.jobs import runner
from cleaning.labels.exchange import Provenance, import_rows
from cleaning.labels.reviews import Period
from cleaning.models import Job, Label
from cleaning.queue import broker
from portal.management.inputs import read_bytes
from portal.management.setup import ensure_migrated
from stations.clock import EARLIEST, LATEST, parse_moment
from stations.formats import UnreadableError
from stations.formats.labels import read_labels
from stations.management.options import add_reading_options, reading_options
from stations.models import Station


class Command(BaseCommand):
    help = "Store sensor,start,end,kind intervals as labels, with the period reviewed and who is credited."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--station", required=True, metavar="CODE")
        parser.add_argument("--credit", default="", help="who made the labels (default: the file's name)")
        parser.add_argument(
            "--reviewed",
            nargs="*",
            metavar="DATE",
            help="START END of the period in which no label means good; alone, the whole record",
        )
        parser.add_argument(
            "--grade",
            choices=Label.Grade.values,
            default="",
            help="for rows that have none (default: bad); unscored marks time with no usable verdict",
        )
        parser.add_argument(
            "--simulated", action="store_true", help="made by a program: scored, never obeyed"
        )
        add_reading_options(parser)

    def handle(self, *_: Any, **options: Any) -> None:
        self.stderr.style_func = str
        ensure_migrated()
        path = options["file"]
        station = Station.objects.filter(code=options["station"]).first()
        if station is None:
            raise CommandError(f"There is no station “{options['station']}”: run import_readings first.")
        credit = (options["credit"] or f"Imported from {path.name}")[:200]
        reviewed = reviewed_period(station, options["reviewed"])
        about = Provenance(credit, reviewed, options["grade"], options["simulated"])
        try:
            rows = read_labels(
                read_bytes(path),
                reading_options(options),
                path.name,
                own_zone_first=True,
                warn=self.stderr.write,
            )
            self.stderr.write(import_rows(station, rows, about, None))
        except UnreadableError as refusal:
            raise CommandError(str(refusal)) from None
        if not station.reviews.filter(removed=False).exists():
            self.stderr.write("No period is marked as reviewed, so there are no scores: add --reviewed.")
        if not any(broker.is_alive(queue) for queue in Job.Queue):
            runner.run_due()


def reviewed_period(station: Station, ends: list[str] | None) -> Period | None:
    if ends is None:
        return None
    if not ends:
        return Period(EARLIEST, LATEST)
    try:
        start, end = ends
    except ValueError:
        raise CommandError("--reviewed takes a start and an end, or nothing for the whole record.") from None
    try:
        return Period(parse_moment(start, station.zone), parse_moment(end, station.zone, is_end=True))
    except ValueError as error:
        raise CommandError(f"--reviewed: {error}") from None
