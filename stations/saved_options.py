"""Reading an upload with the options that its stream, or its station, saved from earlier ones."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.types import Origin
from stations.models import Sensor, Station, Stream, Upload
from stations.network.shares import only_columns
from stations.streams import feeding, headerless
from stations.streams.identity import accepted, find
from stations.streams.probing import CLOCK_OPTIONS, Source, probe
from stations.streams.seeding import seed
from stations.uploads import answers, content, options_from

SAVED_FIELDS = ["remembered_options", "remembered_units", "remembered_scales", "remembered_columns"]


class Remembered(NamedTuple):
    """All but the options are by column."""

    options: dict[str, Any]
    orders: dict[str, str]
    units: dict[str, str]
    scales: dict[str, str]
    columns: dict[str, str]  # its sensor's code, or empty if it is left out

    @classmethod
    def at(cls, station: Station) -> "Remembered":
        return cls(*(getattr(station, f"remembered_{name}") for name in cls._fields))

    def answered(self, options: dict[str, Any]) -> "Remembered":
        replaced = CLOCK_OPTIONS if options.keys() & set(CLOCK_OPTIONS) else ()
        kept = {key: value for key, value in self.options.items() if key not in replaced}
        return self._replace(options=kept | options, orders={} if "date_order" in options else self.orders)

    def taught_by(self, upload: Upload) -> "Remembered":
        return self.answered(upload.options)._replace(
            units=self.units | dict.fromkeys(upload.columns, upload.options.get("unit", "")),
            scales=self.scales | dict.fromkeys(upload.columns, upload.options.get("scale", "")),
            columns=self.columns | dict.fromkeys(upload.left_out, "") | upload.columns,
        )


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
    if upload.uses_remembered:
        file, options = read_with_saved_options(station, source, options, offered)
    else:
        file = source.read(options)
        chosen = {column.name for column in file.columns if column.chosen}
        if of_other_stations := chosen & set(upload.left_out) - upload.columns.keys():
            file = only_columns(file, chosen - of_other_stations)
    remembered = station.remembered_columns if upload.uses_remembered else {}
    upload.columns = feeding.sensor_codes(station, file, upload.columns, remembered)
    upload.left_out = [column.name for column in file.columns if not column.chosen]
    upload.options, upload.uses_remembered = answers(options), False
    return headerless.as_sent(file) if upload.heading else file


def read_with_saved_options(
    station: Station, source: Source, given: ReadOptions, offered: Mapping[str, Any] | None = None
) -> tuple[LoggerFile, ReadOptions]:
    offered = dict(offered or {})
    likely = Remembered.at(station).answered(offered).options
    probed = probe(source, given, likely) if accepted(station).exists() else None
    origin = probed.origin if probed else Origin()
    del probed  # a large file's readings are not to be held twice
    remembered = remembered_for(station, origin).answered(offered)
    file, options = read_remembering(remembered, source, given, offered.get("unit", ""))
    if recalled := [
        f"{key.replace('_', ' ')} {as_words(value)}"
        for key, value in answers(options).items()
        if not getattr(given, key) and key not in offered
    ]:
        file.warnings.append(f"Read with this station's earlier answers: {'; '.join(recalled)}.")
    return file, options


def remembered_for(station: Station, origin: Origin) -> Remembered:
    """What a person said of this very stream comes before what they said of the station's others."""
    remembered = Remembered.at(station)
    if not any(origin) or not accepted(station).filter(feeds__isnull=False).exists():
        return remembered
    stream = find(station, origin)
    if lesson := latest_lesson(stream):
        return remembered._replace(columns={}).taught_by(lesson)
    if fed := feeding.feeds_of(stream):
        kept = {column: code for column, code in remembered.columns.items() if bool(code) == (column in fed)}
        return remembered._replace(columns=kept)
    # A replacement runs the same program. Of any other logger's columns, a name alone says nothing.
    lesson = latest_lesson(accepted(station).filter(table=origin.table).last()) if origin.table else None
    general = {key: value for key, value in remembered.options.items() if key != "columns"}
    remembered = remembered._replace(options=general, columns={}, scales={})
    return remembered.taught_by(lesson) if lesson else remembered


def latest_lesson(stream: Stream | None) -> Upload | None:
    by_a_person = Q(attended=True) | Q(teaches=True)
    return stream.uploads.filter(by_a_person, status__in=Upload.IN_USE).first() if stream else None


def read_remembering(
    remembered: Remembered, source: Source, given: ReadOptions, offered_unit: str
) -> tuple[LoggerFile, ReadOptions]:
    """For columns met before, the earlier choice of them, of a scale, and of a unit left unsaid, holds."""
    file, options = read_with_saved_answers(remembered, source, given)
    wanted = tuple(c.name for c in file.columns if remembered.columns.get(c.name, c.chosen))
    if wanted and not options.columns and wanted != tuple(c.name for c in file.columns if c.chosen):
        file, options = read_with_saved_answers(remembered, source, replace(options, columns=wanted))
    is_stated = any(column.unit_is_stated for column in file.columns if column.chosen)
    unit = options.unit or ("" if is_stated else offered_unit) or earlier_unit(remembered, file)
    scale = options.scale or earlier_scale(remembered, file)
    return read_with_saved_answers(remembered, source, replace(options, unit=unit, scale=scale))


def earlier_unit(remembered: Remembered, file: LoggerFile) -> str:
    chosen = [column for column in file.columns if column.chosen]
    units = {"" if c.unit_is_stated else remembered.units.get(c.name, "") for c in chosen} - {"C"}
    if len(units) > 1:
        raise UnreadableError(
            f"Some of these columns were in {max(units)} before, and the unit of the others is not known."
            " Give --unit, and --column if they differ.",
            "unit",
        )
    return units.pop() if units else ""


def earlier_scale(remembered: Remembered, file: LoggerFile) -> str:
    scales = {remembered.scales.get(column.name, "") for column in file.columns if column.chosen}
    if len(scales) > 1:
        raise UnreadableError(
            f"Some of these columns had the scale {max(scales)} before, and that of the others is not known."
            " Give --scale, and --column if they differ.",
            "scale",
        )
    return scales.pop() if scales else ""


def as_words(answer: str | tuple[str, ...]) -> str:
    return ", ".join(answer) if isinstance(answer, tuple) else str(answer)


def read_with_saved_answers(
    remembered: Remembered, source: Source, options: ReadOptions
) -> tuple[LoggerFile, ReadOptions]:
    """An earlier answer is used only when the file leaves the question open, never over its own word."""
    try:
        return source.read(options), options
    except UnreadableError as refusal:
        asked = CLOCK_OPTIONS if refusal.option in CLOCK_OPTIONS else (refusal.option,)
        earlier = {key: value for key, value in remembered.options.items() if key in asked}
        if not refusal.option or any(getattr(options, key) for key in asked):
            raise
        if refusal.option == "date_order" and (known := read_in_known_order(remembered, source, options)):
            return known
        if not earlier:
            raise
    return read_with_saved_answers(remembered, source, options_from(answers(options) | earlier))


def read_in_known_order(
    remembered: Remembered, source: Source, options: ReadOptions
) -> tuple[LoggerFile, ReadOptions] | None:
    """A day's new lines cannot settle the date order, but an earlier file of the same columns has."""
    for order in sorted(set(remembered.orders.values())):
        with suppress(UnreadableError):
            file, answered = read_with_saved_answers(remembered, source, replace(options, date_order=order))
            if {remembered.orders.get(column.name) for column in file.columns} - {None} == {order}:
                return file, answered
    return None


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
