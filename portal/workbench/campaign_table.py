"""A campaign's table: what is suggested for each file, with what the expert has typed over it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import polars as pl
import zstandard
from django.contrib.auth.models import User
from django.db.models import Q
from django.http import QueryDict

from portal.access import stations_of, visible_stations
from portal.workbench.preview import as_question, in_form_words, sensor_code
from stations.formats import ReadOptions
from stations.formats.table import quoted
from stations.formats.types import Origin
from stations.mixed_stations import mixing_refusal
from stations.models import Campaign, CampaignFile, Sensor, Station
from stations.network.origins import identity, is_housekeeping
from stations.streams import feeding, matching, nameless
from stations.streams.matching import Match
from stations.streams.probing import Source, probe
from stations.streams.seeding import seed

LONGEST_STATION_NAME = 200


def may_add_stations(user: User) -> bool:
    return user.has_perm("stations.add_station")


class Cell(NamedTuple):
    column: str
    code: str
    offered: str
    is_new: bool


@dataclass
class Row:
    pk: int
    match: Match
    station: Station  # unsaved if it is new, and nameless too if there is none
    station_text: str
    is_taken: bool
    cells: list[Cell] = field(default_factory=list)
    known_codes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_ready(self) -> bool:
        return bool(self.station.name) and not (self.match.refusal or self.match.errors)

    @property
    def is_question(self) -> bool:
        return bool(self.match.refusal and self.match.file)

    @property
    def refusal(self) -> str:
        return as_question(self.match.refusal, self.match.source.name) if self.match.refusal else ""

    @property
    def span(self) -> tuple[datetime, ...] | None:
        if self.match.refusal or not self.match.file:
            return None
        return self.match.file.readings.select(first=pl.min("time"), last=pl.max("time")).row(0)


class Table:
    def __init__(self, campaign: Campaign, user: User, posted: QueryDict, answers: dict[str, str]) -> None:
        self.campaign, self.user, self.posted, self.answers = campaign, user, posted, answers
        self.stations = list(stations_of(user))
        self.chosen = campaign.station if campaign.station in self.stations else None
        self.suggested: dict[Origin, str] = {}

    def rows(self) -> list[Row]:
        for station in self.stations:
            seed(station)
        rows = [self.row(file) for file in self.campaign.files.all()]
        placed = [row.match for row in rows if row.is_taken and row.station.name]
        matching.keep_apart(placed, by_name=True)
        for row in rows:
            self.fill(row)
        matching.note_clashes(placed)
        return rows

    def row(self, file: CampaignFile) -> Row:
        source = Source(zstandard.decompress(file.data), file.name)
        probed = probe(source, ReadOptions(), self.answers)
        origin, key = probed.origin if probed else Origin(), f"station-{file.pk}"
        text = self.posted.get(key, "").strip() if key in self.posted else self.suggestion(origin, file.name)
        station, error = self.station_called(text)
        match = matching.read_for(station, source, ReadOptions(), self.answers)
        if match.refusal and probed:  # its sensors can be shown while the question is open
            match.file = probed
            match.upload.columns = feeding.sensor_codes(station, probed, {}, station.remembered_columns)
        match.errors += filter(None, [error])
        is_taken = f"take-{file.pk}" in self.posted if key in self.posted else not is_housekeeping(origin)
        return Row(file.pk, match, station, text, is_taken and bool(match.file))

    def suggestion(self, origin: Origin, name: str) -> str:
        known = matching.station_knowing(origin, self.stations, self.chosen)
        if station := known or self.chosen or matching.station_named(origin, name, self.stations):
            return station.code
        new = matching.name_for_station(origin, name) if may_add_stations(self.user) else ""
        return self.suggested.setdefault(identity(origin), new) if any(origin) else new

    def station_called(self, text: str) -> tuple[Station, str]:
        """With what is wrong, if it cannot be had."""
        found = [station for station in self.stations if station.code == text] or [
            station
            for station in self.stations
            if text.casefold() in (station.code.casefold(), station.name.casefold())
        ]
        if len(found) == 1 or not text:
            return found[0] if text else Station(), ""
        if found:
            return Station(), f"Several stations are called {quoted(text)}: give the code."
        if len(text) > LONGEST_STATION_NAME or not text.isprintable():
            return Station(), f"A station's name is one line of at most {LONGEST_STATION_NAME} characters."
        anothers = visible_stations(self.user).filter(Q(code=text) | Q(name=text))
        if not may_add_stations(self.user) or anothers.exists():
            return Station(), f"{quoted(text)} is not one of your stations."
        return Station(name=text), ""

    def fill(self, row: Row) -> None:
        """A sensor left as it was offered is worked out afresh, as the row's station may have changed."""
        file, codes = row.match.file, row.match.upload.columns
        if not file:
            return
        row.known_codes = list(Sensor.objects.filter(station=row.station.pk).values_list("code", flat=True))
        for column, offered in list(codes.items()):
            typed = self.posted.get(f"sensor-{row.pk}-{column}", offered)
            is_changed = typed != self.posted.get(f"offered-{row.pk}-{column}")
            code = codes[column] = sensor_code(typed) if is_changed else offered
            row.cells.append(Cell(column, code, offered, bool(code) and code not in row.known_codes))
            if not code:
                del codes[column]
                row.match.upload.left_out.append(column)
        if not codes:
            row.match.errors.append("Give one of its columns a sensor, or untick the file.")
        if mixing := mixing_refusal(row.station, file, codes):
            row.match.errors.append(mixing.replace("with --column", "by emptying the others"))
        said = feeding.remarks(row.station, file, codes) + nameless.remarks(row.match.upload, file)
        home = matching.station_knowing(file.origin, self.stations, row.station if row.station.pk else None)
        if home and home.pk != row.station.pk:
            said.append(f"This logger's earlier files went to {home}.")
        elif home and self.chosen and home != self.chosen:
            said.append(f"This logger is known at {home}, and not at {self.chosen}.")
        if self.campaign.private and row.station.pk and row.station.public:
            said.append(f"{row.station} exists and is public, so this file's readings will be too.")
        if not row.match.refusal:
            said += file.warnings
            said += [f"Lines that give no reading: {len(file.skipped):,}."] if file.skipped else []
        row.warnings = [in_form_words(warning) for warning in said]
