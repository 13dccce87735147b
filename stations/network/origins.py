"""What a file's origin and spacing say of it."""

import re

import polars as pl

from stations.clock import DAY
from stations.formats import LoggerFile
from stations.formats.types import Origin

# Every Campbell logger keeps these about itself, whatever its program.
HOUSEKEEPING_TABLES = {"status", "public", "datatableinfo", "settings", "cpistatus", "consttable"}
DAILY = re.compile(r"daily|(?<![a-z])day|24_?h|1440", re.IGNORECASE)


def identity(origin: Origin) -> Origin:
    """A logger's name can be changed at each launch, so it counts only where there is no serial number."""
    return origin._replace(site="") if origin.serial else origin


def is_housekeeping(origin: Origin) -> bool:
    return origin.table.lower() in HOUSEKEEPING_TABLES


def spacing(file: LoggerFile) -> float:
    """The usual seconds between its stamps. A single row may be anything short of a day, unless named so."""
    stamps = file.readings.select(pl.col("time").dt.epoch("s").unique().sort())
    usual = stamps.select(pl.col("time").diff().median()).item()
    return usual or (DAY if DAILY.search(file.origin.table) else DAY - 1)
