"""Reading an upload with the options that its station saved from earlier ones."""

from contextlib import suppress
from dataclasses import replace

from django.db.models import QuerySet

from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_file
from stations.models import Sensor, Station, Upload
from stations.network.shares import only_columns
from stations.uploads import answers, content, options_from

SAVED_FIELDS = ["remembered_options", "remembered_units", "remembered_columns"]
CLOCK_OPTIONS = ("utc_offset", "timezone")


def read(upload: Upload) -> LoggerFile:
    """Also settles the upload's options and columns, unsaved, so that it reads the same way later."""
    data, options, station = content(upload), options_from(upload.options), upload.station
    if upload.uses_remembered:
        file, options = read_with_saved_options(station, data, upload.name, options)
    else:
        file = read_file(data, options, upload.name)
        chosen = {column.name for column in file.columns if column.chosen}
        if of_other_stations := chosen & set(upload.left_out) - upload.columns.keys():
            file = only_columns(file, chosen - of_other_stations)
    known = (station.remembered_columns if upload.uses_remembered else {}) | upload.columns
    upload.columns = {c.name: known.get(c.name) or c.name for c in file.columns if c.chosen}
    upload.left_out = [column.name for column in file.columns if not column.chosen]
    upload.options, upload.uses_remembered = answers(options), False
    return file


def read_with_saved_options(
    station: Station, data: bytes, name: str, given: ReadOptions
) -> tuple[LoggerFile, ReadOptions]:
    """For columns met before, the earlier choice of them, and of a unit that the file omits, holds."""
    file, options = read_with_saved_answers(station, data, name, given)
    wanted = tuple(c.name for c in file.columns if station.remembered_columns.get(c.name, c.chosen))
    if wanted and not given.columns and wanted != tuple(c.name for c in file.columns if c.chosen):
        file, options = read_with_saved_answers(station, data, name, replace(given, columns=wanted))
    if not options.unit and (unit := earlier_unit(station, file)):
        file, options = read_with_saved_answers(station, data, name, replace(options, unit=unit))
    if recalled := [
        f"{key.replace('_', ' ')} {as_words(value)}"
        for key, value in answers(options).items()
        if not getattr(given, key)
    ]:
        file.warnings.append(f"Read with this station's earlier answers: {'; '.join(recalled)}.")
    return file, options


def earlier_unit(station: Station, file: LoggerFile) -> str:
    chosen = [column for column in file.columns if column.chosen]
    units = {"" if c.unit_is_stated else station.remembered_units.get(c.name, "") for c in chosen} - {"C"}
    if len(units) > 1:
        raise UnreadableError(
            f"Some of these columns were in {max(units)} before, and the unit of the others is not known."
            " Give --unit, and --column if they differ.",
            "unit",
        )
    return units.pop() if units else ""


def as_words(answer: str | tuple[str, ...]) -> str:
    return answer if isinstance(answer, str) else ", ".join(answer)


def read_with_saved_answers(
    station: Station, data: bytes, name: str, options: ReadOptions
) -> tuple[LoggerFile, ReadOptions]:
    """An earlier answer is used only when the file leaves the question open, never over its own word."""
    try:
        return read_file(data, options, name), options
    except UnreadableError as refusal:
        asked = CLOCK_OPTIONS if refusal.option in CLOCK_OPTIONS else (refusal.option,)
        earlier = {key: value for key, value in station.remembered_options.items() if key in asked}
        if not refusal.option or any(getattr(options, key) for key in asked):
            raise
        if refusal.option == "date_order" and (known := read_in_known_order(station, data, name, options)):
            return known
        if not earlier:
            raise
    return read_with_saved_answers(station, data, name, options_from(answers(options) | earlier))


def read_in_known_order(
    station: Station, data: bytes, name: str, options: ReadOptions
) -> tuple[LoggerFile, ReadOptions] | None:
    """A day's new lines cannot settle the date order, but an earlier file of the same columns has."""
    for order in sorted(set(station.remembered_orders.values())):
        with suppress(UnreadableError):
            file, answered = read_with_saved_answers(station, data, name, replace(options, date_order=order))
            if {station.remembered_orders.get(column.name) for column in file.columns} - {None} == {order}:
                return file, answered
    return None


def save_date_order(station: Station, file: LoggerFile) -> None:
    if file.date_order:
        station.remembered_orders |= {column.name: file.date_order for column in file.columns}
        station.save(update_fields=["remembered_orders"])


def save_options(station: Station, upload: Upload) -> None:
    """Keep a person's answers and matches for the station's later files."""
    replaced = CLOCK_OPTIONS if upload.options.keys() & set(CLOCK_OPTIONS) else ()
    kept = {key: value for key, value in station.remembered_options.items() if key not in replaced}
    station.remembered_options = kept | upload.options
    station.remembered_units |= dict.fromkeys(upload.columns, upload.options.get("unit", ""))
    station.remembered_columns |= dict.fromkeys(upload.left_out, "") | upload.columns
    station.save(update_fields=SAVED_FIELDS)


def discard_options(upload: Upload, others: QuerySet[Upload]) -> None:
    """A wrong upload's answers were very likely what was wrong with it."""
    station = upload.station
    station.remembered_options, station.remembered_units, station.remembered_columns = {}, {}, {}
    if upload.options.get("date_order"):
        station.remembered_orders = {}
    station.save(update_fields=[*SAVED_FIELDS, "remembered_orders"])
    for other in others.filter(teaches=True).order_by("pk"):
        save_options(station, other)


def follow_renaming(sensor: Sensor, old_code: str) -> None:
    """So that its column's readings, past and to come, still go to it."""

    def renamed(columns: dict[str, str]) -> dict[str, str]:
        return {column: sensor.code if code == old_code else code for column, code in columns.items()}

    station = Station.objects.get(pk=sensor.station_id)
    station.remembered_columns = renamed({old_code: old_code} | station.remembered_columns)
    station.save(update_fields=["remembered_columns"])
    for pk, columns in station.uploads.values_list("pk", "columns"):
        if old_code in columns.values():
            Upload.objects.filter(pk=pk).update(columns=renamed(columns))
