"""Reading a network's files, and saying once what is true of many."""

from collections.abc import Callable, Sequence
from pathlib import Path, PurePath

from cleaning.standalone.outcome import counted
from cleaning.standalone.output import same_file
from cleaning.standalone.request import Request
from cleaning.standalone.sources import (
    Source,
    name_of,
    not_air_warnings,
    reading_warnings,
    readings_in,
    sensors_in,
    unit_notes,
)
from stations.formats import LoggerFile
from stations.network.assignment import NetworkFile, NetworkStation, stations_in
from stations.network.file_names import distinct_names

Say = Callable[[str], None]

FILES_NAMED = 3


def read_network(
    request: Request, progress: Say, warn: Say, read: LoggerFile | None = None
) -> tuple[list[NetworkStation], list[str]]:
    """The stations, and notes on where they came from. `read` is the only file, if it is read already."""
    listed = sensors_in(request.sensors) if request.sensors else None
    # `*.csv` takes in the list of sensors too.
    files_given = [file for file in request.files if not _is_same(file, request.sensors)]
    sources = _each_once(files_given or request.files, warn)
    if not read:
        progress(f"Reading {source_name(sources)}")
    files = [
        NetworkFile(_path(source), read or readings_in(source, request.reading, listed)) for source in sources
    ]
    names = distinct_names([file.path for file in files], bare=False)
    warnings: dict[str, list[str]] = {}
    kinds: dict[str, list[str]] = {}
    for name, (_, file) in zip(names, files, strict=True):
        kinds.setdefault(f"({file.format}), clock {file.zone}", []).append(name)
        for warning in reading_warnings(file):
            warnings.setdefault(warning, []).append(name)
    for warning in listed.warnings if listed else ():
        warn(warning)
    for warning, where in warnings.items():
        warn(f"{_first_few(where)}: {warning}" if len(files) > 1 else warning)
    stations = stations_in(files, listed, warn)
    for warning in not_air_warnings([one.name for own in stations for one in own.sensors if not one.is_air]):
        warn(warning)
    notes = [f"Source: {_first_few(where)} {kind}." for kind, where in kinds.items()]
    notes += unit_notes([file for _, file in files], request.reading)
    are_named = any(file.has_several_stations for _, file in files)
    unlisted = "as the table names them" if are_named else "one for each file"
    notes.append(f"Stations: as in {listed.name}." if listed else f"Stations: {unlisted}.")
    notes += [
        f"Joined as {sensor.name} at {station.name}: {_first_few([d.file_name for d in sensor.downloads])}."
        for station in stations
        for sensor in station.sensors
        if len(sensor.downloads) > 1
    ]
    return stations, notes


def source_name(sources: Sequence[Source]) -> str:
    return name_of(sources[0]) if len(sources) == 1 else counted(len(sources), "file")


def _path(source: Source) -> PurePath:
    return source.absolute() if isinstance(source, Path) else PurePath(source.name)


def _is_same(source: Source, other: Source | None) -> bool:
    return isinstance(source, Path) and isinstance(other, Path) and same_file(source, other)


def _each_once(sources: Sequence[Source], warn: Say) -> list[Source]:
    """A file given twice would be a station that vouches for itself."""
    firsts: dict[Source, Source] = {}
    for source in sources:
        key = source.resolve() if isinstance(source, Path) else source
        if key in firsts:
            warn(f"{name_of(source)} was given twice, and is read once.")
        firsts.setdefault(key, source)
    return list(firsts.values())


def _first_few(names: list[str]) -> str:
    more = f" and {len(names) - FILES_NAMED:,} more" if len(names) > FILES_NAMED else ""
    return ", ".join(names[:FILES_NAMED]) + more
