"""Reading an upload with the options that its stream, or its station, saved from earlier ones."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from stations.formats import LoggerFile, ReadOptions
from stations.formats.types import Origin
from stations.models import Sensor, Station, Upload
from stations.network.shares import only_columns
from stations.remembered import (
    Answered,
    Remembered,
    read_answered,
    read_as_before,
    read_in_earlier_order,
    remembered_for,
    unit_before,
)
from stations.streams import feeding, headerless, nameless
from stations.streams.identity import accepted
from stations.streams.probing import Source, probe
from stations.streams.seeding import seed
from stations.uploads import answers, content, options_from

SAVED_FIELDS = ["remembered_options", "remembered_units", "remembered_scales", "remembered_columns"]


def read(
    upload: Upload, source: Source | None = None, offered: Mapping[str, Any] | None = None
) -> LoggerFile:
    """Also settles the upload's options and columns, unsaved, so that it reads the same way later.

    An upload that is not kept yet brings its `source`. `offered` answers come before remembered ones.
    """
    source = source or Source(content(upload), upload.name)
    options, station = options_from(upload.options), upload.station
    seed(station)
    if not (upload.heading or upload.can_be_withdrawn) and headerless.is_headerless(source.data):
        upload.heading = headerless.heading_for(station, source.data, upload.name)
        if not (upload.heading or upload.attended or upload.teaches or options.columns):
            headerless.refuse_unknown(station)
    if upload.heading:
        source = Source(bytes(upload.heading) + source.data, upload.name)
    source.know(known_names(upload))
    if upload.uses_remembered:
        file, options = read_source(station, source, options, offered)
    else:
        file = source.read(options)
        chosen = {column.name for column in file.columns if column.chosen}
        if of_other_stations := chosen & set(upload.left_out) - upload.columns.keys():
            file = only_columns(file, chosen - of_other_stations)
    file = nameless.with_known_name(upload, file)
    remembered = station.remembered_columns if upload.uses_remembered else {}
    upload.columns = feeding.sensor_codes(station, file, upload.columns, remembered)
    upload.left_out = [column.name for column in file.columns if not column.chosen]
    upload.options, upload.uses_remembered = answers(options), False
    return headerless.as_sent(file) if upload.heading else file


def known_names(upload: Upload) -> frozenset[str]:
    """The columns that have a sensor. A stored upload is read as it was, whatever has come since."""
    if upload.can_be_withdrawn:
        return frozenset(upload.columns)
    station = upload.station
    names = {*Sensor.objects.filter(station=station.pk).values_list("code", flat=True), *station.former_codes}
    names -= {name for name, code in station.remembered_columns.items() if not code}
    if upload.uses_remembered:
        names |= {name for name, code in station.remembered_columns.items() if code}
    return frozenset(names.difference(upload.left_out).union(upload.columns))


def read_source(
    station: Station, source: Source, given: ReadOptions, offered: Mapping[str, Any] | None = None
) -> Answered:
    offered = dict(offered or {})
    likely = Remembered.at(station).answered(offered).options
    probed = probe(source, given, likely) if accepted(station).exists() else None
    origin = probed.origin if probed else Origin()
    del probed  # a large file's readings are not to be held twice
    remembered = remembered_for(station, origin).answered(offered)
    file, options = read_as_before(remembered, source, given, offered.get("unit", ""))
    if recalled := [
        f"{key.replace('_', ' ')} {as_words(value)}"
        for key, value in answers(options).items()
        if not getattr(given, key) and key not in offered
    ]:
        file.warnings.append(f"Read with this station's earlier answers: {'; '.join(recalled)}.")
    return file, options


def as_words(answer: str | tuple[str, ...]) -> str:
    return ", ".join(answer) if isinstance(answer, tuple) else str(answer)


def read_with_saved_options(station: Station, data: bytes, name: str, given: ReadOptions) -> Answered:
    return read_source(station, Source(data, name, known=known_names(Upload(station=station))), given)


def read_with_saved_answers(station: Station, data: bytes, name: str, options: ReadOptions) -> Answered:
    return read_answered(Remembered.at(station), Source(data, name), options)


def read_in_known_order(station: Station, data: bytes, name: str, options: ReadOptions) -> Answered | None:
    return read_in_earlier_order(Remembered.at(station), Source(data, name), options)


def earlier_unit(station: Station, file: LoggerFile) -> str:
    return unit_before(remembered_for(station, file.origin), file)


def save_date_order(station: Station, file: LoggerFile) -> None:
    if file.date_order:
        station.remembered_orders |= {column.name: file.date_order for column in file.columns}
        station.save(update_fields=["remembered_orders"])


def save_options(station: Station, upload: Upload) -> None:
    """Keep a person's answers and matches for the station's later files."""
    taught = Remembered.at(station).taught_by(upload)
    station.remembered_options, station.remembered_columns = taught.options, taught.columns
    station.remembered_units, station.remembered_scales = taught.units, taught.scales
    station.save(update_fields=SAVED_FIELDS)


def discard_options(upload: Upload, others: QuerySet[Upload]) -> None:
    """A wrong upload's answers were very likely what was wrong with it."""
    station = upload.station
    for name in SAVED_FIELDS:
        setattr(station, name, {})
    if upload.options.get("date_order"):
        station.remembered_orders = {}
    station.save(update_fields=[*SAVED_FIELDS, "remembered_orders"])
    for other in others.filter(teaches=True).order_by("pk"):
        save_options(station, other)


def follow_renaming(sensor: Sensor, old_code: str) -> None:
    """So that its readings, past and to come, still go to it."""

    def renamed(columns: dict[str, str]) -> dict[str, str]:
        return {column: sensor.code if code == old_code else code for column, code in columns.items()}

    station = Station.objects.get(pk=sensor.station_id)
    station.remembered_columns = renamed({old_code: old_code} | station.remembered_columns)
    station.former_codes = renamed(station.former_codes | {old_code: old_code})
    station.save(update_fields=["remembered_columns", "former_codes"])
    for pk, columns in station.uploads.values_list("pk", "columns"):
        if old_code in columns.values():
            Upload.objects.filter(pk=pk).update(columns=renamed(columns))
