"""Tables lined up with spaces, where only its place on the line tells which column a word is in."""

import re
from collections.abc import Iterable
from itertools import pairwise

import polars as pl

from stations.formats.splitting import BOUNDARY, SPACES, WORD, split_line

Span = tuple[int, int]


def column_spans(texts: Iterable[str], width: int) -> list[Span]:
    """Where each column lies, going by the complete rows; empty unless they do line up."""
    rows = ([word.span() for word in re.finditer(WORD, text)] for text in texts)
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in columns]
    return spans if all(left[1] <= right[0] for left, right in pairwise(spans)) else []


def placed(text: str, spans: list[Span]) -> list[list[str]]:
    """The words in or nearest to each column."""
    columns: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(WORD, text):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        columns[overlaps.index(max(overlaps))].append(word[0].strip('"'))
    return columns


def heading_cells(text: str, widths: set[int], spans: list[Span]) -> list[str]:
    """A heading's names, which may have spaces of their own."""
    text = re.sub(r"^#", " ", text)
    words = split_line(text, SPACES)
    with_units = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", text)
    for cells in (re.split(r"\s{2,}", text.strip()), with_units, words):
        if len(cells) in widths:
            return [cell.strip('"') for cell in cells]
    return [" ".join(column) for column in placed(text, spans)] if spans and "  " in text else words


def with_blanks(rows: pl.DataFrame, is_short: pl.Series, spans: list[Span]) -> pl.DataFrame:
    """Short rows, with empty cells for the blanks before their last word."""
    short = is_short.arg_true()
    if short.is_empty() or not spans:
        return rows
    filled = [
        BOUNDARY.join(map(" ".join, placed(text, spans))).rstrip(BOUNDARY)
        for text in rows["text"].gather(short)
    ]
    return rows.with_columns(rows["joined"].scatter(short, filled))
