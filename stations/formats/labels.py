"""Reading a table of labelled intervals."""

import csv
from datetime import datetime
from typing import NamedTuple

from stations.formats.cells import as_typed
from stations.formats.types import ReadOptions


class LabelRow(NamedTuple):
    line: int
    sensor: str
    start: datetime
    end: datetime  # included
    kind: str = ""
    grade: str = ""
    note: str = ""
    source: str = ""
    other_sensor: str = ""


def read_labels(data: bytes, options: ReadOptions = ReadOptions(), name: str = "") -> list[LabelRow]:
    rows = csv.DictReader(data.decode("utf-8-sig").splitlines(keepends=True))
    return [
        LabelRow(
            rows.line_num,
            as_typed(row["sensor"]),
            datetime.fromisoformat(row["start"]),
            datetime.fromisoformat(row["end"]),
            *(as_typed(row.get(field) or "") for field in LabelRow._fields[4:]),
        )
        for row in rows
    ]
