"""What a station, or one of its streams, remembers of how files are read, and applying it to a file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q

from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.types import Origin
from stations.models import Station, Stream, Upload
from stations.streams import feeding
from stations.streams.identity import accepted, find
from stations.streams.probing import CLOCK_OPTIONS, Source
from stations.uploads import answers, options_from

Answered = tuple[LoggerFile, ReadOptions]  # with the options that it was read with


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


def read_as_before(remembered: Remembered, source: Source, given: ReadOptions, offered_unit: str) -> Answered:
    """For columns met before, the earlier choice of them, of a scale, and of a unit left unsaid, holds."""
    file, options = read_with_known_columns(remembered, source, given)
    wanted = tuple(c.name for c in file.columns if remembered.columns.get(c.name, c.chosen))
    if wanted and not options.columns and wanted != tuple(c.name for c in file.columns if c.chosen):
        file, options = read_answered(remembered, source, replace(options, columns=wanted))
    is_stated = any(column.unit_is_stated for column in file.columns if column.chosen)
    unit = options.unit or ("" if is_stated else offered_unit) or unit_before(remembered, file)
    scale = options.scale or scale_before(remembered, file)
    return read_answered(remembered, source, replace(options, unit=unit, scale=scale))


def read_with_known_columns(remembered: Remembered, source: Source, given: ReadOptions) -> Answered:
    """Where no heading says that it is air, the columns that a person imported before are still read."""
    try:
        return read_answered(remembered, source, given)
    except UnreadableError as refusal:
        known = [name for name, code in remembered.columns.items() if code]
        for name in known if refusal.option == "columns" and not given.columns else ():
            with suppress(UnreadableError):
                file, options = read_answered(remembered, source, replace(given, columns=(name,)))
                wanted = tuple(column.name for column in file.columns if column.name in known)
                if name in wanted:
                    return read_answered(remembered, source, replace(options, columns=wanted))
        raise


def unit_before(remembered: Remembered, file: LoggerFile) -> str:
    chosen = [column for column in file.columns if column.chosen]
    earlier = ("" if c.unit_is_stated else remembered.units.get(c.name, "") for c in chosen)
    units = {"" if unit == "C" else unit for unit in earlier}
    if len(units) > 1:
        raise UnreadableError(
            f"Some of these columns were in {max(units)} before, and the others were not."
            " Give --unit, and --column if they differ.",
            "unit",
        )
    return units.pop() if units else ""


def scale_before(remembered: Remembered, file: LoggerFile) -> str:
    scales = {remembered.scales.get(column.name, "") for column in file.columns if column.chosen}
    if len(scales) > 1:
        raise UnreadableError(
            f"Some of these columns had the scale {max(scales)} before, and that of the others is not known."
            " Give --scale, and --column if they differ.",
            "scale",
        )
    return scales.pop() if scales else ""


def read_answered(remembered: Remembered, source: Source, options: ReadOptions) -> Answered:
    """An earlier answer is used only when the file leaves the question open, never over its own word."""
    try:
        return source.read(options), options
    except UnreadableError as refusal:
        asked = CLOCK_OPTIONS if refusal.option in CLOCK_OPTIONS else (refusal.option,)
        earlier = {key: value for key, value in remembered.options.items() if key in asked}
        if not refusal.option or any(getattr(options, key) for key in asked):
            raise
        if refusal.option == "date_order" and (known := read_in_earlier_order(remembered, source, options)):
            return known
        if not earlier:
            raise
    return read_answered(remembered, source, options_from(answers(options) | earlier))


def read_in_earlier_order(remembered: Remembered, source: Source, options: ReadOptions) -> Answered | None:
    """A day's new lines cannot settle the date order, but an earlier file of the same columns has."""
    for order in sorted(set(remembered.orders.values())):
        with suppress(UnreadableError):
            file, answered = read_answered(remembered, source, replace(options, date_order=order))
            if {remembered.orders.get(column.name) for column in file.columns} - {None} == {order}:
                return file, answered
    return None
