"""Exports of a WeeWX archive, in which each row has a code for its system of units."""

import polars as pl

from stations.formats.table import Table

UNITS = {"1": "F", "16": "C", "17": "C"}  # US, METRIC, METRICWX


def recognise(table: Table) -> bool:
    if not (system := table.find("usUnits")):
        return False
    table.format, system.wanted = "WeeWX", False
    table.units = system.cells.str.strip_suffix(".0").replace_strict(
        UNITS, default="", return_dtype=pl.String
    )
    return True
