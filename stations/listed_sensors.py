"""Matching the loggers in a network's files to the sensors that their station already has."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stations import rows
from stations.clock import DAY
from stations.formats.coordinates import differ
from stations.formats.table import quoted
from stations.models import Sensor, Station, Stream
from stations.network.file_names import stem, unused
from stations.network.loggers import NetworkSensor
from stations.network.overlap import Overlap, Readings, overlap
from stations.streams import feeding
from stations.streams.identity import find
from stations.streams.seeding import seed

Warn = Callable[[str], None]


class Evidence(NamedTuple):
    """That a stored sensor is a logger's, the strongest first."""

    same_readings: bool
    same_file_name: bool
    same_height: bool
    is_possible: bool  # neither its readings nor its height say otherwise


def sensor_codes(station: Station, loggers: list[NetworkSensor], entries: int, warn: Warn) -> list[str]:
    """A column's name is enough, unless several of the list's `entries` are this station's."""
    stored = {sensor.code: sensor for sensor in station.sensors.all()}
    seed(station)
    codes = {logger: code for logger in loggers if (code := fed_code(station, logger))}
    if entries > 1 and stored:
        unknown = [own for own in loggers if own.downloads[0].is_listed_by_file and own not in codes]
        free = {code: sensor for code, sensor in stored.items() if code not in codes.values()}
        codes |= recognised(station, unknown, free, warn)
    for logger in (logger for logger in loggers if logger not in codes):
        code, first = station.remembered_columns.get(logger.name) or logger.name, logger.downloads[0]
        code = code if code in stored else station.former_codes.get(code, code)
        if rival := rivals(station, logger).get(code):
            code = unused(
                feeding.own_name(first.column, first.origin, rival.origin), {*stored, *codes.values()}
            )
        elif code in stored and entries > 1 and first.is_listed_by_file:
            code = unused(logger.file_based_name, {*stored, *codes.values()})
            warn(
                f"{quoted(logger.downloads[0].column)} in {logger.downloads[0].file_name} is not shown to be"
                f" a logger that {quoted(station.name)} has, so it is a new sensor, {quoted(code)}."
            )
        elif code in stored and is_contradicted(logger, stored[code]):
            warn(
                f"{quoted(logger.downloads[0].column)} in {logger.downloads[0].file_name} conflicts with the"
                f" readings that {quoted(station.name)} has. If it is another logger, withdraw the upload,"
                " and list both files by their names."
            )
        codes[logger] = unused(code, set(codes.values()))
    return [codes[logger] for logger in loggers]


def fed_code(station: Station, logger: NetworkSensor) -> str | None:
    known = (feeding.feeds_of(find(station, own.origin)).get(own.column) for own in logger.downloads)
    return next(filter(None, known), None)


def rivals(station: Station, logger: NetworkSensor) -> dict[str, Stream]:
    """The codes of the sensors that are known to be other loggers' or tables'."""
    origin = logger.downloads[0].origin
    return feeding.fed_by_others(station, find(station, origin)) if any(origin) else {}


def recognised(
    station: Station, loggers: list[NetworkSensor], stored: dict[str, Sensor], warn: Warn
) -> dict[NetworkSensor, str]:
    fed = {pair for columns in station.uploads.values_list("columns", flat=True) for pair in columns.items()}
    pairs = [
        (evidence(logger, sensor), logger, code)
        for logger in loggers
        for code, sensor in stored.items()
        if (logger.downloads[0].column, code) in fed and code not in rivals(station, logger)
    ]
    codes: dict[NetworkSensor, str] = {}
    for found, logger, code in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        # With no rival on either side, a download that follows on in time is the same logger's.
        is_only = sum(logger is other or code == its for _, other, its in pairs) == 1
        is_shown = found.same_readings or found.same_file_name
        is_likely = found.is_possible and (found.same_height or is_only)
        if (is_shown or is_likely) and logger not in codes and code not in codes.values():
            codes[logger] = code
            if not (is_shown or found.same_height):
                warn(
                    f"{logger.downloads[0].file_name} is taken to continue {quoted(code)} at"
                    f" {quoted(station.name)}. If it is another logger, withdraw it, and list their heights."
                )
    return codes


def overlap_with(logger: NetworkSensor, sensor: Sensor) -> Overlap | None:
    first, last = logger.readings.seconds[[0, -1]].tolist()
    known = rows.stored(sensor, (first - DAY) * 1000, (last + DAY) * 1000)
    earlier = Readings(known["time"] // 1000, known["value"], np.zeros(len(known), np.int64))
    return overlap(earlier, logger.readings) if len(known) else None


def is_contradicted(logger: NetworkSensor, sensor: Sensor) -> bool:
    shared = overlap_with(logger, sensor)
    return shared is not None and shared.is_two_loggers


def evidence(logger: NetworkSensor, sensor: Sensor) -> Evidence:
    shared, heights_differ = overlap_with(logger, sensor), None
    if logger.height is not None and sensor.height is not None:
        heights_differ = differ("height", logger.height, sensor.height)
    file_names = {logger.name, *(stem(download.row.sensor) for download in logger.downloads)}
    return Evidence(
        same_readings=bool(shared and shared.is_one_logger),
        same_file_name=sensor.code in file_names - {logger.downloads[0].column},
        same_height=heights_differ is False,
        is_possible=not heights_differ and not (shared and shared.is_two_loggers),
    )


def fill_heights(station: Station, heights: dict[str, float], warn: Warn) -> None:
    """Only blanks are filled: an administrator may have corrected the rest."""
    for sensor in station.sensors.filter(code__in=heights):
        if sensor.height is None:
            sensor.height = heights[sensor.code]
            sensor.save(update_fields=["height"])
        elif differ("height", sensor.height, heights[sensor.code]):
            warn(
                f"{quoted(sensor.code)} at {quoted(station.name)} is listed at {heights[sensor.code]:g} m,"
                f" but keeps its {sensor.height:g} m. To change it, use the station's Settings page."
            )
