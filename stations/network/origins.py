"""What a file's origin and spacing say of it."""

import re
from datetime import datetime, time
from zoneinfo import ZoneInfo

import polars as pl

from stations.clock import DAY
from stations.formats import LoggerFile
from stations.formats.types import Origin

# Every Campbell logger keeps these about itself, whatever its program.
HOUSEKEEPING_TABLES = {"status", "public", "datatableinfo", "settings", "cpistatus", "consttable"}
DAILY = re.compile(r"daily|(?<![a-z])day|24_?h|1440", re.IGNORECASE)
FINER = re.compile(r"hour|min|sec", re.IGNORECASE)
FIXED_ZONE = re.compile(r"UTC([-+]\d\d:\d\d)?")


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


def may_be_daily(file: LoggerFile) -> bool:
    """A table's single row, at the logger's midnight, shows no interval."""
    times, table = file.readings["time"], file.origin.table
    if not table or times.n_unique() > 1 or (FINER.search(table) and not DAILY.search(table)):
        return False
    fixed = FIXED_ZONE.match(file.zone)
    zone = datetime.strptime(fixed[1] or "Z", "%z").tzinfo if fixed else ZoneInfo(file.zone.split()[0])
    return times[0].astimezone(zone).time() == time()
