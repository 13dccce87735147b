"""Tables that do not have one time to a row."""

import re
from dataclasses import replace

import polars as pl

from stations.formats.ragged import skip_cut_short
from stations.formats.splitting import BOUNDARY
from stations.formats.stamps import is_clock, is_stamp
from stations.formats.table import Field, Table
from stations.formats.times import holds
from stations.formats.vocabulary import names_time, words

HOUR_NAME = re.compile(r"(?:h|hr|hour)?[ _]?(\d\d?)h?", re.IGNORECASE)
HOURS_IN_A_DAY = 24


def plain_tables(table: Table) -> list[Table]:
    return side_by_side(table) or [with_hours_as_rows(table)]


def side_by_side(table: Table) -> list[Table]:
    """Loggers pasted beside each other, each with its own column of times."""
    stamps = [field for field in table.fields if names_time(field.name)]
    stamps = [field for field in stamps if holds(table, field, is_stamp)] if len(stamps) > 1 else []
    ends = [*(stamp.index for stamp in stamps[1:]), len(table.fields)]
    blocks = [table.fields[stamp.index : end] for stamp, end in zip(stamps, ends, strict=False)]
    if len(blocks) < 2 or min(map(len, blocks)) < 2 or len(set(map(bare_time_name, blocks))) > 1:
        return []
    return [
        replace(
            table,
            rows=table.rows.filter(table.column(block[0]) != ""),
            time_fields=block[:1],
            value_fields=block,
            skipped=list(table.skipped),
            warnings=[],
        )
        for block in blocks
    ]


def bare_time_name(block: list[Field]) -> str:
    """Without numbers, or the words that it shares with its sensor."""
    shared = words(block[1].name).split()
    return " ".join(word for word in words(block[0].name).split() if word.isalpha() and word not in shared)


def with_hours_as_rows(table: Table) -> Table:
    """A row for each day and a column for each time of day, as some weather services print."""
    clocks = {field: field.name for field in table.fields if is_clock(field.name)}
    hours = {field: f"{hour[1]}:00" for field in table.fields if (hour := HOUR_NAME.fullmatch(field.name))}
    is_daily = not any(":" in cell for field in table.fields[:1] for cell in table.sample(field))
    clocks = hours if len(hours) == HOURS_IN_A_DAY and is_daily else clocks
    if len(clocks) < 2:
        return table
    skip_cut_short(table)  # which the rows that are made of it would not show
    others = [field for field in table.fields if field not in clocks]
    texts = (
        pl.concat_str(*(other.cells for other in others), pl.lit(clock), field.cells, separator=BOUNDARY)
        for field, clock in clocks.items()
    )
    rows = pl.concat(table.select("line", "text", joined=text) for text in texts).sort(
        "line", maintain_order=True
    )
    fields = [
        Field(index, name) for index, name in enumerate([*(other.name for other in others), "hour", "value"])
    ]
    return replace(table, rows=rows, fields=fields, separator=BOUNDARY)
