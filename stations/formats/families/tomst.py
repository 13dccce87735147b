"""TOMST TMS loggers and Thermologgers, whose files have no heading and keep UTC."""

import re

from stations.formats.statistics import INSTANT
from stations.formats.table import Table

ROW = re.compile(r"\d+;[\d./-]{8,10}( [\d:]+)?;-?\d+(;-?[\d.,]+){3};\d+;\d+;\d+;?$")
NAMES = ["index", "time", "zone quarter hours", "T1", "T2", "T3", "moisture", "shake", "error"]
NO_SENSOR = -200.0


def recognise(table: Table) -> bool:
    if table.named or not table.starts_like(ROW):
        return False
    table.format, table.zone, table.missing = "TOMST", "UTC", NO_SENSOR
    table.statistic = INSTANT
    table.name_fields(NAMES)
    # On a TMS, T1 is in the soil and T2 at its surface. A Thermologger has only T1.
    upper = (cell for name in ("T2", "T3") for cell in table.sample(table.fields[NAMES.index(name)]))
    is_tms = not all(cell.startswith("-200") for cell in upper)
    table.want_only("T3" if is_tms else "T1", "C")
    for name, medium in (("T1", "soil"), ("T2", "surface")) if is_tms else ():
        table.fields[NAMES.index(name)].notes = [f"{medium} temperature"]
    return True
