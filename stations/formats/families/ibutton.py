"""iButton missions, as OneWireViewer saves them."""

import re

import polars as pl

from stations.formats.dates import DATE, ORDERS, parse_date
from stations.formats.statistics import INSTANT
from stations.formats.table import Field, Table
from stations.formats.types import Origin

MISSION_START = re.compile(r"Mission Start:\W*\w+ (\w+ \d+) .* (\d{4})")
REGISTRATION = re.compile(r"Registration Number:\W*([0-9A-F]{16})\b", re.IGNORECASE)
# Some locales put a comma after the date, and a decimal comma in the value, and quote neither.
ROW = r"^(.*?)(?:,( ?\d+:[^,]*))?,([CF]|%RH),(-?\d+)(?:[.,](\d+))?,*$"


def recognise(table: Table) -> bool:
    if not (
        table.has("Date/Time", "Unit", "Value")
        or any("iButton Part Number" in line for line in table.preamble)
    ):
        return False
    table.format, table.statistic = "iButton", INSTANT
    if number := REGISTRATION.search("\n".join(table.preamble)):
        table.origin = Origin(number[1].upper())
    if table.delimiter == "," and table.rows["text"].str.contains(ROW).any():
        texts = table.rows["text"].str.replace(ROW, "$1 $2,$3,$4.$5").str.strip_suffix(".")
        table.split(texts, ",")
        table.fields = [Field(index, name) for index, name in enumerate(("Date/Time", "Unit", "Value"))]
        table.named = True
    if (unit := table.find("Unit")) and (value := table.find("Value")):
        value.notes = table.sample(unit)[:1]
    table.date_order = order_of_first_row(table)
    return True


def order_of_first_row(table: Table) -> str:
    """The mission's start is written with its month's name, and is the first row's date."""
    start = MISSION_START.search("\n".join(table.preamble))
    first = table.rows.select(pl.col("text").first().str.extract(DATE, 0)).item()
    if not (start and first):
        return ""
    day = parse_date(f"{start[1]} {start[2]}", "mdy")
    orders = [order for order in ORDERS if parse_date(first, order) == day]
    return orders[0] if len(orders) == 1 else ""
