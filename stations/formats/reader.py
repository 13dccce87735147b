"""The way from a file's bytes to its readings."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

import polars as pl

from stations.formats import families
from stations.formats.answers import checked
from stations.formats.channels import listing
from stations.formats.extraction import read_table
from stations.formats.layout import tables
from stations.formats.reshaping import plain_tables
from stations.formats.sensor_list import SensorList
from stations.formats.table import quoted
from stations.formats.types import (
    LARGEST_FILE,
    NO_OPTIONS,
    Column,
    LoggerFile,
    ReadOptions,
    Skipped,
    UnreadableError,
)
from stations.formats.unpacking import Part, check_size, unpack


def read_path(path: Path, options: ReadOptions = NO_OPTIONS, listed: SensorList | None = None) -> LoggerFile:
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read(LARGEST_FILE + 1)  # a pipe has no size
    except OSError as error:
        raise UnreadableError(
            f"{path} cannot be read: {(error.strerror or 'unknown error').lower()}."
        ) from None
    except UnreadableError as refusal:
        raise refusal.about(path.name) from None
    return read_file(data, options, path.name, listed)


def read_file(
    data: bytes, options: ReadOptions = NO_OPTIONS, name: str = "", listed: SensorList | None = None
) -> LoggerFile:
    """`name` is only for messages: a file is known by its content.

    Columns that are `listed` are read whatever their names, unless the options choose the columns.
    """
    options = checked(options)
    try:
        return read_parts(data, options, listed)
    except UnreadableError as refusal:
        raise refusal.about(name) from None
    except pl.exceptions.PolarsError as error:
        raise UnreadableError("The file's table is too irregular to read.").about(name) from error


def read_parts(data: bytes, options: ReadOptions, listed: SensorList | None = None) -> LoggerFile:
    """The first sheet or archive member with readings, and others that carry on the same columns."""
    files: list[LoggerFile] = []
    refusals, passed_over = [], []
    for part in unpack(data):
        try:
            file = read_part(part, options, listed)
        except UnreadableError as refusal:
            refusals.append(refusal)
            if refusal.option not in ("", "columns"):
                passed_over.append(part.name)
            continue
        if all(carries_on(earlier, file) for earlier in files):
            files.append(file)
        else:
            passed_over.append(part.name)
    if not files:
        questions = [refusal for refusal in refusals if refusal.option]
        raise [*questions, *refusals, UnreadableError("The file is empty.")][0]
    file = joined(files)
    if passed_over:
        file.warnings.append(f"Not read: {listing(passed_over)}. Save each as a file of its own to read it.")
    return file


def carries_on(earlier: LoggerFile, later: LoggerFile) -> bool:
    times, others = earlier.readings["time"], later.readings["time"]
    return earlier.columns == later.columns and others.is_between(times.min(), times.max()).sum() <= len(
        later.columns
    )


def read_part(part: Part, options: ReadOptions, listed: SensorList | None = None) -> LoggerFile:
    files, refusals, unread = [], [], []
    found: set[str] = set()
    for table in chain.from_iterable(map(plain_tables, tables(part.text))):
        try:
            families.recognise(table, options)
            files.append(read_table(table, options, found, listed))
        except UnreadableError as refusal:
            if refusal.option not in ("", "columns"):
                raise
            refusals.append(refusal)
            unread += [
                Skipped(line, "it is under a heading with nothing to read") for line in table.rows["line"]
            ]
    if not files:
        raise refusals[0]
    file = joined(files)
    if absent := [wanted for wanted in options.columns if wanted not in found]:
        names = listing([column.name for column in file.columns])
        raise UnreadableError(
            f"--column {quoted(absent[0])} is not among the columns of numbers: {names}.", "columns"
        )
    return replace(
        file, skipped=sorted(file.skipped + unread), warnings=[*filter(None, [part.warning]), *file.warnings]
    )


def joined(files: list[LoggerFile]) -> LoggerFile:
    if len(files) == 1:
        return files[0]
    columns: dict[str, Column] = {}
    for column in (column for file in files for column in file.columns):
        if column.name not in columns or column.chosen:
            columns[column.name] = column
    return LoggerFile(
        files[0].format,
        pl.concat(file.readings for file in files),
        list(columns.values()),
        " and ".join(dict.fromkeys(file.zone for file in files)),
        [skipped for file in files for skipped in file.skipped],
        list(dict.fromkeys(warning for file in files for warning in file.warnings)),
        files[-1].date_order,
    )
