"""From a text to its tables, each with its preamble, its named columns and its rows."""

from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

import polars as pl

from stations.formats import aligned
from stations.formats.boundaries import (
    LONGEST_PREAMBLE,
    MOST_FALSE_ROWS,
    first_row,
    is_damaged_row,
    section_length,
)
from stations.formats.headings import find_fields
from stations.formats.shape import Shape, find_shape, spread
from stations.formats.splitting import SPACES, numbered_lines, without
from stations.formats.stamps import is_clock, is_stamp
from stations.formats.table import Table, unnamed_fields
from stations.formats.types import Skipped, UnreadableError

MOST_SECTIONS = 200


def tables(blocks: Iterable[str]) -> Iterator[Table]:
    """One table, and another each time the heading changes, as when a logger is given a new program."""
    lines, unfinished = numbered_lines(blocks)
    if lines.is_empty():
        raise UnreadableError("The file is empty.")
    for _ in range(MOST_SECTIONS):
        table, lines = first_table(lines)
        table.ends_mid_line = unfinished and lines.is_empty()
        yield table
        if lines.is_empty():
            return
    raise UnreadableError(f"The file's heading changes more than {MOST_SECTIONS} times: split it.")


def first_table(lines: pl.DataFrame) -> tuple[Table, pl.DataFrame]:
    """The table, and the lines left over."""
    shape = find_shape(lines["text"])
    refuse_long_preamble(lines["text"], shape)
    start = first_row(lines["text"].head(LONGEST_PREAMBLE).to_list(), shape)
    preamble, body = lines["text"].head(start).to_list(), lines.slice(start)
    skipped = []
    if preamble and is_damaged_row(shape.cells(preamble[-1])):
        preamble.pop()
        skipped.append(Skipped(lines["line"][start - 1], "it has no valid date and time"))
    length = section_length(body["text"], preamble, shape)
    rows = body.head(length)
    if (repeated := rows["text"].is_in(preamble).scatter(0, False)).any():
        rows = without(rows, repeated)
    table = headed_table(rows, preamble, shape)
    table.skipped += skipped
    # An empty slice would keep the whole text in memory.
    return table, body.slice(length) if length < body.height else pl.DataFrame()


def refuse_long_preamble(texts: pl.Series, shape: Shape) -> None:
    """A few of its lines may pass for rows, as `Start,2024-06-01 12:00` does."""
    if len(texts) <= LONGEST_PREAMBLE:
        return
    top = (shape.fits(shape.cells(text)) for text in texts.head(LONGEST_PREAMBLE))
    if len(list(islice(filter(None, top), MOST_FALSE_ROWS + 1))) > MOST_FALSE_ROWS:
        return
    rest = texts.slice(LONGEST_PREAMBLE)
    has_begun = shape.fits(shape.cells(texts[LONGEST_PREAMBLE - 1]))
    if not has_begun and any(shape.fits(shape.cells(text)) for text in [*spread(rest), *rest.tail(3)]):
        raise UnreadableError(
            f"The file's readings do not start within the limit of {LONGEST_PREAMBLE:,} lines."
            " Delete some of the lines above their heading."
        )


def headed_table(rows: pl.DataFrame, preamble: list[str], shape: Shape) -> Table:
    example = shape.usual_row(rows["text"])
    table = Table(rows, unnamed_fields(len(example)), preamble, shape.delimiter, named=False)
    table.split(rows["text"], shape.delimiter)
    headings = line_up(table, example) if shape.delimiter == SPACES else list(map(shape.cells, preamble))
    if fields := find_fields(headings, preamble, example):
        table.fields, table.named = fields, True
    return table


def line_up(table: Table, example: list[str]) -> list[list[str]]:
    """Puts the words of short rows in their columns, and returns the preamble's cells."""
    width = len(example)
    spans = aligned.column_spans(spread(table.rows["text"]), width)
    table.rows = aligned.with_blanks(table.rows, table.widths() < width, spans)
    table.whole_rows = not spans
    splits_time = any(is_stamp(left) and is_clock(right) for left, right in pairwise(example))
    return [aligned.heading_cells(text, {width, width - splits_time}, spans) for text in table.preamble]
