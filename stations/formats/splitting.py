"""From text to numbered lines, and from lines to cells."""

import csv
import re
from itertools import pairwise

import polars as pl

from stations.formats.types import UnreadableError

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)
MOST_LINES = 25_000_000
LONGEST_LINE = 100_000
MOST_LINES_IN_A_CELL = 50
BOUNDARY = "\x1f"
# In a table separated by spaces, AM and PM belong to the time before them.
WORD = r'"[^"]*"|\d+:[\d:]+ [AaPp]\.?[Mm]\b\.?|\S+'
OPENS_CELL = re.compile(r'(^|[,;\t|]) ?"([^"]|"")*$')
CLOSES_CELL = re.compile(r'([^"]|"")*"([,;\t|]|$)')
TIME_THEN_NUMBER = re.compile(r"\d[:/-]\d\d[^,;\t ]*[,;\t]\s*-?\d")
ONE_QUOTED_CELL = r'^"((?:[^"]|"")*)"[,;]*$'


def numbered_lines(text: str) -> pl.DataFrame:
    """`line` and `text` of the lines that are not blank."""
    if text.count("\n") > MOST_LINES:
        raise UnreadableError(f"The file has more than {MOST_LINES:,} lines: split it.")
    texts = pl.Series("text", [text]).str.split("\n").explode()
    lines = texts.to_frame().with_columns(line=pl.int_range(1, pl.len() + 1))
    if (long := lines.filter(pl.col("text").str.len_bytes() > LONGEST_LINE)).height:
        raise UnreadableError(
            f"Line {long['line'][0]} is over {LONGEST_LINE:,} characters: this is no table."
        )
    if '"' in text:
        lines = unwrapped(rejoined(lines))
    is_excel_hint = (pl.col("line") == 1) & pl.col("text").str.contains(r'^"?sep=."?[\s,;]*$')
    return lines.filter(pl.col("text").str.contains(r'[^\s,;|"]'), ~is_excel_hint)


def rejoined(lines: pl.DataFrame) -> pl.DataFrame:
    """With each quoted cell that holds line breaks on one line. A stray quote swallows nothing."""
    odd = (lines["text"].str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
    texts = lines["text"].to_list() if len(odd) > 1 else []
    joined: dict[int, str] = {}
    for first, last in pairwise(odd):
        if first in joined or last - first > MOST_LINES_IN_A_CELL:
            continue
        opening, *rest = texts[first : last + 1]
        closed = OPENS_CELL.search(opening) and CLOSES_CELL.match("\n".join(rest))
        if closed and not any(TIME_THEN_NUMBER.search(text.split('"')[0]) for text in rest):
            joined |= dict.fromkeys(range(first, last + 1), "") | {first: "\n".join([opening, *rest])}
    return lines.with_columns(lines["text"].scatter(list(joined), list(joined.values()))) if joined else lines


def unwrapped(lines: pl.DataFrame) -> pl.DataFrame:
    """A spreadsheet that missed the delimiter saves each whole line as one quoted cell."""
    texts = lines["text"].tail(20)
    if not texts.filter(texts != "").str.contains(ONE_QUOTED_CELL).all():
        return lines
    inner = pl.col("text").str.extract(ONE_QUOTED_CELL).str.replace_all('""', '"', literal=True)
    return lines.with_columns(text=inner.fill_null(pl.col("text")))


def split_line(text: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [word.strip('"') for word in re.findall(WORD, text)]
    if text.count('"') % 2:
        return [cell.strip().strip('"') for cell in text.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:  # a line break in a cell that is quoted for another delimiter
        return [text]


def split_lines(texts: pl.Series, delimiter: str) -> pl.Series:
    """A list of cells for each line. Only lines whose quotes matter are split one at a time."""
    if delimiter == SPACES:
        return texts.str.extract_all(WORD).list.eval(pl.element().str.strip_chars('"'))
    if not texts.str.contains('"', literal=True).any():
        return texts.str.split(delimiter)
    plain = f'[^"{delimiter}]*'
    cell = f'(?:"{plain}"|{plain})'
    intricate = (~texts.str.contains(f"^{cell}(?:[{delimiter}]{cell})*$")).arg_true()
    bare = texts.str.replace_all('"', "", literal=True)
    if intricate.is_empty():
        return bare.str.split(delimiter)
    parsed = [BOUNDARY.join(split_line(text, delimiter)) for text in texts.gather(intricate)]
    return (
        bare.str.replace_all(delimiter, BOUNDARY, literal=True).scatter(intricate, parsed).str.split(BOUNDARY)
    )
