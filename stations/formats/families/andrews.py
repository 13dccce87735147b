"""The H.J. Andrews Experimental Forest's tables: MS001, and exports of the GCE Data Toolbox."""

import re

import polars as pl

from stations.formats.table import Table

# Accepted, buried in snow, missing, questionable. An estimate (E) is no verdict on the sensor.
MS001_FAULTY = {"A": False, "B": True, "M": True, "Q": True}
TOOLBOX_FAULTY = "[IQ]"  # invalid, questionable


def recognise_ms001(table: Table) -> bool:
    if not table.has("DBCODE", "PROBE_CODE"):
        return False
    table.format, table.keys = "H.J. Andrews MS001", [*filter(None, [table.find("PROBE_CODE")])]
    table.want_only(r"AIRTEMP_(MEAN|INST)(_DAY)?", "C")
    if height := table.find("HEIGHT"):
        table.height = height.cells.cast(pl.Float64, strict=False) / 100
    for field in table.fields:
        if flag := table.find(re.escape(field.name.removesuffix("_DAY")) + "_FLAG(_DAY)?"):
            field.faulty = flag.cells.replace_strict(MS001_FAULTY, default=None, return_dtype=pl.Boolean)
    return True


def recognise_toolbox(table: Table) -> bool:
    if not any("datetime" in field.notes for field in table.fields) or not table.has("Flag_.*"):
        return False
    table.format = "GCE Data Toolbox"
    for field in table.fields:
        if flag := table.find("Flag_" + re.escape(field.name)):
            field.faulty = flag.cells.str.contains(TOOLBOX_FAULTY)
    return True
