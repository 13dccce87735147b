"""`convert FILE`: any logger file as CSV `time,sensor,value`, in UTC and °C."""

import io
import os
import sys
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from typing import Any

import polars as pl
from django.core.management.base import BaseCommand, CommandError

from stations.formats import LoggerFile, UnreadableError, read_path
from stations.formats.cells import spreadsheet_safe
from stations.formats.origins import described
from stations.management.options import add_reading_options, reading_options
from stations.management.terminal import printable

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%.fZ"
ROWS_AT_ONCE = 250_000
SKIPPED_SHOWN = 10


class Command(BaseCommand):
    help = "Prints a logger file as CSV time,sensor,value: its own stamps in UTC, and °C."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        add_reading_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            file = read_path(options["file"], reading_options(options))
        except UnreadableError as refusal:
            raise CommandError(str(refusal)) from None
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale
        self.describe(file, options["unit"])
        try:
            self.write(file.readings)
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def write(self, readings: pl.DataFrame) -> None:
        names = {name: spreadsheet_safe(name) for name in readings["sensor"].unique()}
        table = readings.select("time", pl.col("sensor").replace(names), "value")
        for number, rows in enumerate(table.iter_slices(ROWS_AT_ONCE)):
            self.stdout.write(rows.write_csv(include_header=not number, datetime_format=TIME_FORMAT))
        self.stdout.flush()

    def describe(self, file: LoggerFile, unit: str | None) -> None:
        read = ", ".join(
            f"{column.name} ({column.unit}{'' if column.unit_is_stated or unit else ', assumed'})"
            if column.unit
            else f"{column.name} (as logged)"
            for column in file.columns
            if column.chosen
        )
        notes = [f"{file.format}, {file.zone}: {file.readings.height:,} readings from {read}."]
        if any(file.origin):
            notes.append(f"From {described(file.origin)}.")
        left = defaultdict(list)
        for column in (column for column in file.columns if not column.chosen):
            left[column.reason].append(column.name)
        if left:
            notes.append("Not read (choose with --column):")
            notes += [f"  {', '.join(names)}: {reason}." for reason, names in left.items()]
        notes += file.warnings
        notes += [f"Skipped line {line}: {reason}." for line, reason in file.skipped[:SKIPPED_SHOWN]]
        if len(file.skipped) > SKIPPED_SHOWN:
            notes.append(f"{len(file.skipped):,} lines were skipped in all.")
        self.stderr.write("\n".join(map(printable, notes)), style_func=str)
