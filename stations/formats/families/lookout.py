"""Lookout's own tables: the output of `convert`, and the cleaned table."""

import polars as pl

from stations.formats.table import Field, Table

QARTOD_FAULTY = {"1": False, "3": True, "4": True}


def recognise(table: Table) -> bool:
    time, sensor, raw, flag = map(table.find, ("time", "sensor", "raw", "flag"))
    if not (time and sensor):
        return False
    if raw and flag and table.has("cleaned"):
        table.format = "Lookout cleaned table"
        table.want_only("raw")
        raw.unit = "C"
        raw.faulty = flag.cells.replace_strict(QARTOD_FAULTY, default=None, return_dtype=pl.Boolean)
    elif table.has("value") and len(table.fields) == 3:
        table.format = "Lookout readings"
        table.want_only("value")
    else:
        return False
    table.time_fields, table.ours = [time], True
    if not names_are_shared(table, sensor):
        table.keys = [sensor]
    return True


def names_are_shared(table: Table, sensor: Field) -> bool:
    """As in a network whose loggers all call their column `Temp`. The station is then part of the name."""
    if not (station := table.find("station")):
        return False
    pairs = table.select(
        pl.struct(sensor=sensor.cells, station=station.cells).unique().struct.unnest()
    ).unique()
    return pairs["sensor"].n_unique() < pairs.height
