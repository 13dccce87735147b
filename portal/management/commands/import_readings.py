from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError

from cleaning.jobs import runner
from cleaning.models import Job
from cleaning.queue import broker
from cleaning.standalone.output import same_file
from portal.management.inputs import read_bytes, refuse_public
from portal.management.network_import import NetworkImport
from portal.management.setup import ensure_migrated
from portal.management.station_import import StationImport
from stations.formats import UnreadableError
from stations.formats.sensor_list import read_sensor_list
from stations.management.options import add_reading_options, reading_options
from stations.management.terminal import printable
from stations.models import Station


class Command(BaseCommand):
    help = "Store the readings of logger files, and have them cleaned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        where = parser.add_mutually_exclusive_group(required=True)
        where.add_argument("--station", metavar="CODE", help="created if it is new")
        where.add_argument(
            "--sensors",
            type=Path,
            metavar="SENSORS.csv",
            help="a network's list: sensor (a column or a file), station, and any of latitude, longitude,"
            " elevation and height",
        )
        parser.add_argument(
            "--sensor",
            action="append",
            metavar="[COLUMN=]CODE",
            help="with --station, the sensor for the file's one column, or for a named one; repeatable",
        )
        parser.add_argument(
            "--private",
            action="store_true",
            help="show new stations only to their experts and administrators",
        )
        add_reading_options(parser)
        parser.add_argument(
            "--flags-as-labels", default="", metavar="CREDIT", help="keep the file's own flags as labels"
        )
        parser.add_argument("--trust-clock", action="store_true", help="keep dates long before the record")

    def handle(self, *_: Any, **options: Any) -> None:
        self.stderr.style_func = str
        if options["sensor"] and options["sensors"]:
            raise CommandError("--sensor goes with --station, and not with --sensors.")
        ensure_migrated()
        gained, failed = self.import_network(options) if options["sensors"] else self.import_station(options)
        if gained:
            self.have_cleaned(gained)
        if failed:
            raise CommandError(printable(f"Nothing was stored from {', '.join(failed)}."))

    def say(self, line: str) -> None:
        self.stderr.write(printable(line))

    def import_network(self, options: dict[str, Any]) -> tuple[list[Station], list[str]]:
        path = Path(options["sensors"])
        try:
            listed = read_sensor_list(read_bytes(path), path.name)
            network = NetworkImport(
                listed, reading_options(options), upload_fields(options), self.say, options["private"]
            )
            for warning in listed.warnings:
                network.warn(warning)
            # `*.csv` takes in the list of sensors too.
            files = [file for file in options["files"] if not same_file(file, path)]
            return network.run(files or options["files"])
        except UnreadableError as refusal:
            raise CommandError(printable(str(refusal))) from None

    def import_station(self, options: dict[str, Any]) -> tuple[list[Station], list[str]]:
        station, is_new = find_or_create(options["station"], options["private"])
        named = options["sensor"] or []
        work = StationImport(station, reading_options(options), named, upload_fields(options), self.say)
        try:
            work.run(options["files"])
        finally:
            if is_new and not station.sensors.exists():
                station.delete()
        return [station] if work.has_stored else [], work.failed

    def have_cleaned(self, stations: list[Station]) -> None:
        is_one = len(stations) == 1
        what, address = (
            (stations[0], stations[0].get_absolute_url()) if is_one else (f"{len(stations)} stations", "/")
        )
        if any(broker.is_alive(queue) for queue in Job.Queue):
            self.say(f"The workers are cleaning {what}: see {address}")
            return
        self.say(f"No server is running on {settings.DATA_DIR}, so cleaning {what} here…")
        runner.run_due()
        waiting = Job.objects.filter(station__in=stations, status=Job.Status.WAITING)
        if troubled := waiting.exclude(message="").first():
            raise CommandError(f"The readings are stored, but “{troubled}” failed: {troubled.message}")
        self.say("Done. Start `serve` to see it.")


def upload_fields(options: dict[str, Any]) -> dict[str, Any]:
    return {
        "sender": "Command",
        "attended": True,
        "flag_credit": options["flags_as_labels"][:200],
        "trust_clock": options["trust_clock"],
    }


def find_or_create(code: str, private: bool = False) -> tuple[Station, bool]:
    try:
        Station(code=code, name=code).clean_fields()
    except ValidationError:
        raise CommandError("--station takes up to 50 letters, digits, hyphens or underscores.") from None
    station, is_new = Station.objects.get_or_create(code=code, defaults={"name": code, "public": not private})
    if private:
        refuse_public([station])
    return station, is_new
