"""The reading options, which are the same on every command."""

import re
from argparse import ArgumentParser
from dataclasses import fields
from typing import Any

from stations.formats.types import ReadOptions

NEGATIVE_NUMBER_OR_OFFSET = re.compile(r"-\.?\d[\d:.]*$")


def add_reading_options(parser: ArgumentParser) -> None:
    # argparse takes -08:00 for an option unless it passes for a negative number, and has no public setting.
    parser._negative_number_matcher = NEGATIVE_NUMBER_OR_OFFSET
    add = parser.add_argument_group("reading options").add_argument
    add(
        "--column",
        dest="columns",
        action="append",
        metavar="NAME|POSITION",
        help="a column to read, by name or position from 1; repeatable (default: the air temperatures)",
    )
    add("--unit", metavar="C|F|K", help="the unit of the values (default: the file's, or else C)")
    add("--scale", metavar="NUMBER", help="what to multiply the values by: 0.1 for a file in tenths")
    add("--utc-offset", metavar="±HH:MM", help="the fixed offset of the logger's clock; overrides the file")
    add("--timezone", metavar="NAME", help="the zone of a clock that follows daylight saving: Europe/Oslo")
    add("--date-order", metavar="dmy|mdy|ymd", help="how to read a date such as 03/04/05")
    add("--array", metavar="ID", help="the array to read from a CR10X file that mixes several")


def reading_options(parsed: dict[str, Any]) -> ReadOptions:
    given = {field.name: parsed[field.name] for field in fields(ReadOptions) if parsed.get(field.name)}
    return ReadOptions(**{**given, "columns": tuple(given.get("columns", ()))})
