"""`import_readings --station`: files, or archives of them, for one station."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.db import transaction

from cleaning.jobs import importing
from portal.management.inputs import is_mendable, unpacked
from portal.management.waiting import see_through
from stations import uploads
from stations.formats import ReadOptions
from stations.formats.channels import listing
from stations.formats.table import quoted
from stations.models import Station, Upload
from stations.report import ImportReport
from stations.streams import matching
from stations.streams.matching import Match
from stations.streams.probing import Source


@dataclass
class StationImport:
    station: Station
    options: ReadOptions
    named: list[str]  # as --sensor gives them
    fields: dict[str, Any]  # of every upload
    say: Callable[[str], None]
    failed: list[str] = field(default_factory=list)
    has_stored: bool = False

    def run(self, paths: list[Path]) -> None:
        together: list[Match] = []
        try:
            for path in paths:
                files = self.read(path)
                if len(files) == 1 and not self.named:
                    keep = partial(uploads.keep, self.station, *files[0], self.options, teaches=True)
                    self.store(keep)
                elif files:
                    together += self.matches(path, files)
            for match in self.with_sensors(together):
                self.store(match.keep)
        finally:
            importing.release_cleaning([self.station])

    def read(self, path: Path) -> list[tuple[str, bytes]]:
        try:
            return unpacked(path)
        except CommandError as error:
            self.say(str(error))
            self.failed.append(path.name)
            return []

    def matches(self, path: Path, files: list[tuple[str, bytes]]) -> list[Match]:
        self.station.refresh_from_db()
        found = [
            matching.read_for(self.station, Source(data, name), self.options, {}) for name, data in files
        ]
        refusals = {match.source.name: match.refusal for match in found if match.refusal}
        for refusal in refusals.values():
            self.say(str(refusal))
        mendable = [name for name, refusal in refusals.items() if is_mendable(refusal)]
        self.failed += [path.name] if len(refusals) == len(found) else mendable
        return [match for match in found if match.file]

    def with_sensors(self, matches: list[Match]) -> list[Match]:
        matching.keep_apart(matches)
        for entry in self.named if matches else ():
            column, _, code = entry.rpartition("=")
            fitting = [match for match in matches if not column or column in match.upload.columns]
            if not code.strip():
                raise CommandError(f"--sensor {quoted(entry)} gives no code.")
            if not fitting or (not column and any(len(match.upload.columns) > 1 for match in fitting)):
                read = listing(list(dict.fromkeys(name for m in matches for name in m.upload.columns)))
                raise CommandError(f"--sensor {quoted(entry)} must name one of {read}, as COLUMN=CODE.")
            for match in fitting:
                match.upload.columns[column or next(iter(match.upload.columns))] = code.strip()
        matching.note_clashes(matches)
        if clash := next((match for match in matches if match.errors), None):
            raise CommandError(uploads.printable(f"{clash.source.name}: {clash.errors[0]}"))
        return matches

    def store(self, keep: Callable[..., Upload]) -> None:
        with transaction.atomic():
            upload = keep(**self.fields)
            job = importing.start_import(upload, send=False, more_follow=True)
        see_through(job)
        upload.refresh_from_db()
        self.say(f"{upload.name}: {job.message}")
        for line in ImportReport(**upload.report).details:
            self.say(f"  {line}")
        if upload.status == Upload.Status.STORED:
            self.has_stored = True
        else:
            self.failed.append(upload.name)
