"""The way from a file's bytes to its readings."""

from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

import polars as pl

from stations.formats import families
from stations.formats.answers import checked
from stations.formats.channels import listing
from stations.formats.choice import no_such_column
from stations.formats.contents import Contents, FileOnDisk
from stations.formats.extraction import read_table
from stations.formats.layout import tables
from stations.formats.origins import described, is_same_logger, serial_in, with_name
from stations.formats.reshaping import plain_tables
from stations.formats.sensor_list import SensorList
from stations.formats.types import (
    LARGEST_FILE,
    NO_OPTIONS,
    Column,
    LoggerFile,
    Origin,
    ReadOptions,
    Skipped,
    UnreadableError,
)
from stations.formats.unpacking import Part, unpack
from stations.formats.vocabulary import Quantity, quantity

NOTHING_TO_READ = "it is under a heading with nothing to read"


def read_path(path: Path, options: ReadOptions = NO_OPTIONS, listed: SensorList | None = None) -> LoggerFile:
    try:
        with path.open("rb") as stream:
            size = path.stat().st_size if stream.seekable() else 0  # a pipe has none
            data = FileOnDisk(stream, size) if size else stream.read(LARGEST_FILE + 1)
            return read_file(data, options, path.name, listed)
    except OSError as error:
        raise UnreadableError(
            f"{path} cannot be read: {(error.strerror or 'unknown error').lower()}."
        ) from None


def read_file(
    data: Contents,
    options: ReadOptions = NO_OPTIONS,
    name: str = "",
    listed: SensorList | None = None,
    known: frozenset[str] = frozenset(),
) -> LoggerFile:
    """A file's format is known by its content. `name` is for messages, and may give the logger's number.

    Columns that are `listed` are read whatever their names, unless the options choose the columns.
    The names of `known` sensors settle what the file leaves in doubt.
    """
    options = checked(options)
    try:
        return read_parts(data, options, listed, name, known)
    except UnreadableError as refusal:
        raise refusal.about(name) from None
    except pl.exceptions.PolarsError as error:
        raise UnreadableError("The file's table is too irregular to read.").about(name) from error


def read_parts(
    data: Contents,
    options: ReadOptions,
    listed: SensorList | None = None,
    name: str = "",
    known: frozenset[str] = frozenset(),
) -> LoggerFile:
    """One logger's readings: the likeliest sheet or archive member, and others that carry it on."""
    read: list[tuple[Part, LoggerFile]] = []
    refused: list[tuple[Part, UnreadableError]] = []
    for part in unpack(data):
        try:
            file = read_part(part, options, listed, known)
        except UnreadableError as refusal:
            refused.append((part, refusal))
        else:
            read.append((part, replace(file, origin=with_name(file.origin, file.format, part.file or name))))
    read.sort(key=lambda entry: not names_temperature(entry[1]))
    questions = sorted((error for _, error in refused if error.option), key=lambda e: e.option == "columns")
    if not read or (questions and questions[0].option != "columns" and not names_temperature(read[0][1])):
        raise [*questions, *(error for _, error in refused), UnreadableError("The file is empty.")][0]
    kept, passed_over = read[:1], [part.name for part, error in refused if may_hold_readings(part, error)]
    for part, file in read[1:]:
        if all(carries_on(earlier, file) for _, earlier in kept):
            kept.append((part, file))
        else:
            passed_over.append(part.name)
    file = joined([file for _, file in kept])
    if len(names := list(dict.fromkeys(part.file for part, _ in kept))) > 1 and not file.origin.serial:
        file.warnings.append(
            f"{listing(names)} have the same columns at other times, and were read as one logger's."
            " If they are not, unpack the archive."
        )
    if passed_over:
        file.warnings.append(f"Not read: {listing(passed_over)}. Save each as a file of its own to read it.")
    details = "\n".join(next(part.blocks(), "") for part, _ in refused if part.file == kept[0][0].file)
    return replace(file, origin=file.origin._replace(serial=file.origin.serial or serial_in(details)))


def may_hold_readings(part: Part, refusal: UnreadableError) -> bool:
    """A workbook's notes and events pass in silence; an archive's files never do."""
    if refusal.option == "columns" and part.name.endswith(("Events", "Details")):
        return False
    return bool(refusal.option) or part.name == part.file


def names_temperature(file: LoggerFile) -> bool:
    return any(
        column.chosen and (column.unit_is_stated or quantity(column.name, []) is Quantity.TEMPERATURE)
        for column in file.columns
    )


def carries_on(earlier: LoggerFile, later: LoggerFile) -> bool:
    alike = is_same_logger(earlier.origin, later.origin) and earlier.columns == later.columns
    return alike and not overlap(earlier, later)


def overlap(earlier: LoggerFile, later: LoggerFile) -> bool:
    """By more than the one row that both may hold."""
    times, others = earlier.readings["time"], later.readings["time"]
    return others.filter(others.is_between(times.min(), times.max())).n_unique() > 1


def read_part(
    part: Part, options: ReadOptions, listed: SensorList | None = None, known: frozenset[str] = frozenset()
) -> LoggerFile:
    files, refusals, unread = [], [], []
    found: set[str] = set()
    for table in chain.from_iterable(map(plain_tables, tables(part.blocks()))):
        table.known = known
        try:
            families.recognise(table, options)
            files.append(read_table(table, options, found, listed))
        except UnreadableError as refusal:
            if refusal.option not in ("", "columns"):
                raise
            refusals.append(refusal)
            unread += [Skipped(line, NOTHING_TO_READ) for line in table.rows["line"]]
    if not files:
        raise refusals[0]
    # A table of the site's history, above or below the readings, has dates and numbers too.
    if not options.columns and (sure := list(filter(names_temperature, files))):
        names = {column.name for file in sure for column in file.columns}
        for file in [file for file in files if names.isdisjoint(column.name for column in file.columns)]:
            files = [other for other in files if other is not file]
            unread += [Skipped(line, NOTHING_TO_READ) for line in file.readings["line"].unique()]
    file = joined(files)
    file.warnings.extend(change_of_logger(files))
    if absent := [wanted for wanted in options.columns if wanted not in found]:
        raise no_such_column(absent[0], [column.name for column in file.columns])
    return replace(
        file, skipped=sorted(file.skipped + unread), warnings=[*filter(None, [part.warning]), *file.warnings]
    )


def change_of_logger(files: list[LoggerFile]) -> list[str]:
    """Files pasted one after another may be those of a logger and of the one that took its place."""
    warnings = []
    for earlier, later in pairwise(file for file in files if any(file.origin)):
        if is_same_logger(earlier.origin, later.origin):
            continue
        change = (
            f"At line {later.readings['line'][0]} the file changes from {described(earlier.origin)}"
            f" to {described(later.origin)}"
        )
        if earlier.origin.table != later.origin.table or overlap(earlier, later):
            raise UnreadableError(f"{change}, which does not carry on the same record: split it there.")
        warnings.append(f"{change}. Columns of the same name were read as one sensor.")
    return warnings


def joined(files: list[LoggerFile]) -> LoggerFile:
    if len(files) == 1:
        return files[0]
    columns: dict[str, Column] = {}
    for column in (column for file in files for column in file.columns):
        if column.name not in columns or column.chosen:
            columns[column.name] = column
    return LoggerFile(
        files[0].format,
        pl.concat((file.readings for file in files), rechunk=False),
        list(columns.values()),
        " and ".join(dict.fromkeys(file.zone for file in files)),
        [skipped for file in files for skipped in file.skipped],
        list(dict.fromkeys(warning for file in files for warning in file.warnings)),
        files[-1].date_order,
        next((file.origin for file in reversed(files) if any(file.origin)), Origin()),
    )
