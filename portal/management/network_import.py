"""`import_readings --sensors`: each file is read once, and becomes an upload at each of its stations."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.db import transaction

from cleaning.jobs import importing
from portal.management.inputs import is_mendable, refuse_public, unpacked
from portal.management.waiting import see_through
from stations import saved_options, uploads
from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_file
from stations.formats.channels import listing
from stations.formats.sensor_list import SensorList
from stations.formats.table import quoted
from stations.listed_sensors import fill_heights, sensor_codes
from stations.listed_stations import fill_coordinates, stations_named
from stations.models import Station, Upload
from stations.network.assignment import NetworkFile, NetworkStation, stations_in
from stations.network.shares import shares_of
from stations.remembered import remembered_for, scale_before
from stations.report import ImportReport


@dataclass
class Destination:
    station: Station
    is_new: bool
    codes: dict[int, dict[str, str]] = field(default_factory=dict)  # by file's position, then column
    heights: dict[str, float] = field(default_factory=dict)  # by code
    is_air: dict[str, bool] = field(default_factory=dict)  # by code


@dataclass
class NetworkImport:
    listed: SensorList
    options: ReadOptions
    fields: dict[str, Any]  # of every upload
    say: Callable[[str], None]
    private: bool = False

    def run(self, paths: list[Path]) -> tuple[list[Station], list[str]]:
        """The stations that gained readings, and the names of the files that were not stored."""
        read: dict[Path, tuple[bytes, LoggerFile]] = {}
        failed = []
        for path in paths:
            found = self.read(path)
            read |= {place: own for place, own in found.items() if own}
            failed += [place.name for place, own in found.items() if not own]
        if not read:
            return [], failed
        files = [NetworkFile(path.absolute(), file) for path, (_, file) in read.items()]
        destinations = self.destinations(stations_in(files, self.listed, self.warn))
        gained: dict[int, Station] = {}
        try:
            for position, (path, (data, file)) in enumerate(read.items()):
                own = {name: to for name, to in destinations.items() if position in to.codes}
                stored, is_whole = self.store(position, path.name, data, file, own)
                gained |= {station.pk: station for station in stored}
                if not (stored and is_whole):
                    failed.append(f"part of {path.name}" if stored else path.name)
        finally:
            importing.release_cleaning([to.station for to in destinations.values()])
            for to in destinations.values():
                if to.is_new and not to.station.sensors.exists():
                    to.station.delete()
        return list(gained.values()), failed

    def warn(self, warning: str) -> None:
        self.say(f"Warning: {warning}")

    def read(self, path: Path) -> dict[Path, tuple[bytes, LoggerFile] | None]:
        """The file, or each file in an archive, as if that were a folder. None for one that is refused."""
        try:
            files = unpacked(path)
        except CommandError as refusal:
            self.say(str(refusal))
            return {path: None}
        found: dict[Path, tuple[bytes, LoggerFile] | None] = {}
        for name, data in files:
            place = path / name.lstrip("/") if len(files) > 1 else path
            try:
                found[place] = data, read_file(data, self.options, place.name, self.listed)
            except UnreadableError as refusal:
                self.say(str(refusal))
                if len(files) == 1 or is_mendable(refusal):
                    found[place] = None
        return found or {path: None}

    @transaction.atomic
    def stations(self, names: list[str]) -> dict[str, tuple[Station, bool]]:
        found = stations_named(names, list(self.listed.coordinates), self.warn, public=not self.private)
        if self.private:
            refuse_public(station for station, _ in found.values())
        return found

    def destinations(self, found: list[NetworkStation]) -> dict[str, Destination]:
        stations = self.stations([own.name for own in found])
        entries = Counter(row.station for row in self.listed.rows)
        destinations = {}
        for name, coordinates, loggers in found:
            to = destinations[name] = Destination(*stations[name])
            fill_coordinates(to.station, coordinates, self.warn)
            codes = sensor_codes(to.station, loggers, entries[name], self.warn)
            for logger, code in zip(loggers, codes, strict=True):
                for download in logger.downloads:
                    to.codes.setdefault(download.file, {})[download.column] = code
                if len(logger.downloads) > 1:
                    names = listing([download.file_name for download in logger.downloads])
                    self.say(f"Joined as {code} at {to.station}: {names}.")
                to.is_air[code] = logger.is_air
                if logger.height is not None:
                    to.heights[code] = logger.height
            fill_heights(to.station, to.heights, self.warn)
        return destinations

    def store(
        self, position: int, name: str, data: bytes, file: LoggerFile, destinations: dict[str, Destination]
    ) -> tuple[list[Station], bool]:
        """The stations that gained readings from one file, and whether none refused its share."""
        # With the same columns, an upload that is read again later gives the very same readings.
        options = replace(
            self.options, columns=tuple(column.name for column in file.columns if column.chosen)
        )
        stored, is_whole, said, first = [], True, set[str](), None
        for key, share in shares_of(file, {key: to.codes[position] for key, to in destinations.items()}):
            to = destinations[key]
            if doubt := self.unit_doubt(to.station, share):
                self.say(f"{name}, {to.station}: {doubt}")
                is_whole = False
                continue
            fields = self.upload_fields(to, to.codes[position], file)
            with transaction.atomic():
                if first:
                    upload = uploads.keep_again(first, to.station, **fields)
                else:
                    upload = first = uploads.keep(to.station, name, data, options, **fields)
                job = importing.start_import(upload, send=False)
            share = as_listed(share, to.codes[position], to)
            see_through(job, partial(importing.run_with_file, share))
            upload.refresh_from_db()
            self.say(f"{name}, {to.station}: {job.message}")
            for line in ImportReport(**upload.report).details:
                if line not in said and not (to.is_new and line.startswith("New sensors")):
                    self.say(f"  {line}")
                    said.add(line)  # the file's own warnings are in every station's report
            is_whole &= upload.status != Upload.Status.REFUSED
            if upload.status == Upload.Status.STORED:
                stored.append(to.station)
        return stored, is_whole

    def unit_doubt(self, station: Station, share: LoggerFile) -> str:
        """A file is read before its stations are known, so their earlier answers cannot be applied."""
        try:
            unit = "" if self.options.unit else saved_options.earlier_unit(station, share)
            scale = "" if self.options.scale else scale_before(remembered_for(station, share.origin), share)
        except UnreadableError as refusal:
            return str(refusal)
        column = next(column.name for column in share.columns if column.chosen)
        if scale:
            return f"{quoted(column)} had the scale {scale} before. Give --scale."
        return unit and f"{quoted(column)} was in {unit} before, and the file gives no unit. Give --unit."

    def upload_fields(self, to: Destination, codes: dict[str, str], file: LoggerFile) -> dict[str, Any]:
        # A station remembers one sensor for a column's name, which is wrong where two loggers share it.
        teaches = all(
            code in (column, to.station.remembered_columns.get(column)) for column, code in codes.items()
        )
        left_out = [column.name for column in file.columns if column.name not in codes]
        return self.fields | {
            "columns": codes,
            "left_out": left_out,
            "uses_remembered": False,
            "teaches": teaches,
        }


def as_listed(share: LoggerFile, codes: dict[str, str], to: Destination) -> LoggerFile:
    """The list's word comes before what the file says of a column's height, variable and station."""
    columns = [
        column._replace(
            height=to.heights.get(code, column.height), is_air=to.is_air.get(code, column.is_air), station=""
        )
        for column in share.columns
        for code in [codes.get(column.name, "")]
    ]
    return replace(share, columns=columns)
