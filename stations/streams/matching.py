"""Giving each of many files its station and sensors, before any of them is stored."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import PurePosixPath
from typing import Any

from django.db.models import QuerySet

from stations import saved_options, uploads
from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.table import quoted
from stations.formats.types import Origin
from stations.listed_stations import slug_of
from stations.models import Sensor, Station, Stream, Upload
from stations.network.assignment import columns_of
from stations.network.file_names import stem, unused
from stations.network.origins import identity
from stations.network.overlap import Overlap, overlap
from stations.streams import feeding, nameless
from stations.streams.identity import find, storable
from stations.streams.probing import Source


@dataclass(eq=False)
class Match:
    """A file, and the upload that it would become. Neither that nor its station need be saved."""

    source: Source
    upload: Upload
    file: LoggerFile | None = None
    refusal: UnreadableError | None = None
    errors: list[str] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        return identity(self.file.origin) if self.file else Origin()

    def keep(self, **fields: Any) -> Upload:
        """With its options and sensors settled, so that it is imported as it was shown."""
        names = ("columns", "left_out", "heading", "uses_remembered", "attended", "teaches")
        fields |= {name: getattr(self.upload, name) for name in names}
        options = uploads.options_from(self.upload.options)
        return uploads.keep(self.upload.station, self.source.name, self.source.data, options, **fields)


def read_for(station: Station, source: Source, given: ReadOptions, answers: Mapping[str, Any]) -> Match:
    """`given` overrides the file, and `answers` fill only what it leaves open."""
    upload = Upload(
        station=station, name=source.name, options=uploads.answers(given), attended=True, teaches=True
    )
    try:
        file = saved_options.read(upload, source, answers)
    except UnreadableError as refusal:
        return Match(source, upload, refusal=UnreadableError(str(refusal), refusal.option))
    if not any(file.origin):
        files = sorted(nameless.earlier_files(station), key=lambda earlier: earlier[0] != source.name)
        own = nameless.undated(source.name)
        codes = next((columns for name, columns in files if nameless.undated(name) == own), {})
        upload.columns = {name: codes.get(name, code) for name, code in upload.columns.items()}
    return Match(source, upload, file)


def namesakes(stations: Iterable[Station], name: str) -> QuerySet[Upload]:
    """With no serial number, last season's file of the same name is the best guide."""
    saved = [station.pk for station in stations if station.pk]
    return Upload.objects.filter(station__in=saved, name=name, stream=None, status__in=Upload.IN_USE)


def station_knowing(origin: Origin, stations: Sequence[Station], preferred: Station | None) -> Station | None:
    """Where this logger's readings went last."""
    if not any(known := identity(storable(origin))._replace(table="")):
        return None
    streams = Stream.objects.filter(station__in=stations, status=Stream.Status.ACCEPTED, serial=known.serial)
    streams = streams if known.serial else streams.filter(site=known.site)
    if preferred and streams.filter(station=preferred).exists():
        return preferred
    latest = Upload.objects.filter(stream__in=streams, status__in=Upload.IN_USE).first()
    return latest.station if latest else None


def station_named(origin: Origin, name: str, stations: Sequence[Station]) -> Station | None:
    """The one whose code or name is the logger's name, or begins the file's or a folder's."""
    parts = [origin.site, stem(PurePosixPath(name).name), *reversed(PurePosixPath(name).parent.parts)]
    for part in (words(part) for part in parts if part):
        fitting = [
            (len(called), station)
            for station in stations
            for called in map(words, (station.code, station.name))
            if part[: len(called)] == called
        ]
        longest = {station for length, station in fitting if length == max(n for n, _ in fitting)}
        if len(longest) == 1:
            return longest.pop()
    earlier = set(namesakes(stations, name).values_list("station", flat=True))
    return next((s for s in stations if earlier == {s.pk} and not any(origin)), None)


def words(name: str) -> list[str]:
    """So that `Plot 03` is `plot-3`, and does not begin `plot31`."""
    return [word.lstrip("0") for word in re.findall(r"[a-z]+|\d+", slug_of(name))] or [name]


def name_for_station(origin: Origin, name: str) -> str:
    """A download's own name may hold its date, which a station's should not."""
    own = stem(PurePosixPath(name).name)
    return origin.site or (origin.serial if origin.serial and origin.serial in own else own)


def by_sensor(matches: Iterable[Match]) -> dict[tuple[Any, str], list[tuple[Match, str]]]:
    """The files and columns that go to each station's each code."""
    shares: dict[tuple[Any, str], list[tuple[Match, str]]] = {}
    for match in (match for match in matches if match.file):
        station = match.upload.station
        for column, code in match.upload.columns.items():
            shares.setdefault((station.pk or station.name, code), []).append((match, column))
    return shares


def keep_apart(matches: Sequence[Match], *, by_name: bool = False) -> None:
    """New loggers whose columns share a name at one station each get a sensor of their own.

    Files that name no logger are told apart `by_name`, or else only once some of them contradict each other.
    """
    for (place, _), sharers in by_sensor(matches).items():
        station = sharers[0][0].upload.station
        if len(as_loggers(sharers, by_name)) < 2:
            continue
        loggers = as_loggers([one for one in sharers if not is_fed(*one)], by_name=True)
        taken = set(Sensor.objects.filter(station=station.pk).values_list("code", flat=True))
        taken |= {other for where, other in by_sensor(matches) if where == place}
        for logger in loggers:
            first, column = logger[0]
            rival = next((match.origin for match, _ in sharers if match.origin != first.origin), Origin())
            own = feeding.own_name(column, first.origin, rival)
            if own == column:
                own = f"{stem(first.source.name)} {column}"[-feeding.LONGEST_NAME :]
            taken.add(own := unused(own, taken))
            for match, column in logger:
                match.upload.columns[column] = own


def is_fed(match: Match, column: str) -> bool:
    if not any(match.origin):
        code, own = match.upload.columns[column], nameless.undated(match.source.name)
        earlier = nameless.earlier_files(match.upload.station)
        return any(nameless.undated(name) == own and codes.get(column) == code for name, codes in earlier)
    return column in feeding.feeds_of(find(match.upload.station, match.origin))


def as_loggers(sharers: list[tuple[Match, str]], by_name: bool) -> list[list[tuple[Match, str]]]:
    loggers: list[list[tuple[Match, str]]] = []
    for one in sharers:
        for logger in loggers:
            same_origin = logger[0][0].origin == one[0].origin
            if same_origin and (any(one[0].origin) or carries_on(logger, one, by_name)):
                logger.append(one)
                break
        else:
            loggers.append([one])
    return loggers


def carries_on(logger: list[tuple[Match, str]], one: tuple[Match, str], by_name: bool) -> bool:
    shared = [found for other in logger if (found := overlap_of(other, one))]
    if any(found.is_two_loggers for found in shared):
        return False
    names = {nameless.undated(match.source.name) for match, _ in logger}
    return (
        not by_name or nameless.undated(one[0].source.name) in names or any(s.is_one_logger for s in shared)
    )


def contradict(one: tuple[Match, str], other: tuple[Match, str]) -> bool:
    shared = overlap_of(one, other)
    return bool(shared and shared.is_two_loggers)


def overlap_of(one: tuple[Match, str], other: tuple[Match, str]) -> Overlap | None:
    readings = [columns_of(match.file).get(column) for match, column in (one, other) if match.file]
    first, second = readings
    return overlap(first, second) if first and second else None


def note_clashes(matches: Sequence[Match]) -> None:
    """After a person's changes: one sensor cannot have been two columns, or two loggers, at once."""
    for (_, code), sharers in by_sensor(matches).items():
        for one, other in combinations(sharers, 2):
            is_one_logger = any(one[0].origin) and one[0].origin == other[0].origin
            if one[0] is other[0]:
                one[0].errors.append(f"Two of its columns are matched to {quoted(code)}.")
            elif not is_one_logger and contradict(one, other):
                other[0].errors.append(
                    f"It and {one[0].source.name} differ at the same times, so they cannot both be"
                    f" {quoted(code)}."
                )
