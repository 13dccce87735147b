"""From text to numbered lines, and from lines to cells."""

import csv
import re
from collections.abc import Iterable
from itertools import pairwise

import polars as pl

from stations.formats.types import UnreadableError

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)
MOST_LINES = 25_000_000
LONGEST_LINE = 100_000
MOST_LINES_IN_A_CELL = 50
MOST_CUTS = 500
LINES_AT_ONCE = 20_000
BOUNDARY = "\x1f"
# In a table separated by spaces, AM and PM belong to the time before them.
WORD = r'"[^"]*"|\d+:[\d:]+ [AaPp]\.?[Mm]\b\.?|\S+'
OPENS_CELL = re.compile(r'(^|[,;\t|]) ?"([^"]|"")*$')
CLOSES_CELL = re.compile(r'([^"]|"")*"([,;\t|]|$)')
TIME_THEN_NUMBER = re.compile(r"\d[:/-]\d\d[^,;\t ]*[,;\t]\s*-?\d")
EXCEL_HINT = re.compile(r'"?sep=."?[\s,;]*')
ONE_QUOTED_CELL = r'^"((?:[^"]|"")*)"[,;]*$'


def numbered_lines(blocks: Iterable[str]) -> tuple[pl.DataFrame, bool]:
    """`line` and `text` of the lines that are not blank, and whether the last of these has no ending.

    Every block of text but the last ends with its line.
    """
    pieces, count, quotes, last = [pl.Series("text", dtype=pl.String)], 0, False, ""
    for block in blocks:
        texts = pl.Series("text", block.removesuffix("\n").split("\n"))
        if (long := (texts.str.len_bytes() > LONGEST_LINE).arg_true()).len():
            raise UnreadableError(
                f"Line {count + long[0] + 1} is over {LONGEST_LINE:,} characters: this is no table."
            )
        pieces.append(texts)
        count, quotes, last = count + len(texts), quotes or '"' in block, block[block.rfind("\n") + 1 :]
        if count > MOST_LINES:
            raise UnreadableError(f"The file has more than {MOST_LINES:,} lines: split it.")
    lines = pl.concat(pieces, rechunk=False).to_frame().with_row_index("line", 1)
    if quotes:
        lines = unwrapped(rejoined(lines))
    if count and EXCEL_HINT.fullmatch(lines["text"][0]):
        lines = lines.slice(1)
    lines = without(lines, ~lines["text"].str.contains(r'[^\s,;|"]'))
    return lines, bool(last) and lines.height > 0 and lines["text"][-1].endswith(last)


def without(rows: pl.DataFrame, mask: pl.Series) -> pl.DataFrame:
    """A few rows are cut out, since a filter would copy all the rest."""
    if mask.sum() > MOST_CUTS:
        return rows.filter(~mask)
    cuts = [-1, *mask.arg_true(), rows.height]
    return pl.concat((rows[last + 1 : cut] for last, cut in pairwise(cuts)), rechunk=False)


def rejoined(lines: pl.DataFrame) -> pl.DataFrame:
    """With each quoted cell that holds line breaks on one line. A stray quote swallows nothing."""
    odd = (lines["text"].str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
    joined: dict[int, str] = {}
    for first, last in pairwise(odd):
        if first in joined or last - first > MOST_LINES_IN_A_CELL:
            continue
        opening, *rest = lines["text"][first : last + 1]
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


def separated(texts: pl.Series, delimiter: str) -> tuple[pl.Series, str]:
    """Lines that a separator splits into their cells, and that separator. Plain lines are not copied."""
    if delimiter != SPACES and not texts.str.contains('"', literal=True).any():
        return texts, delimiter
    batches = [texts.slice(start, LINES_AT_ONCE) for start in range(0, len(texts), LINES_AT_ONCE)]
    if delimiter == SPACES:
        return pl.concat(map(words_bounded, batches), rechunk=False), BOUNDARY
    plain = f'[^"{delimiter}]*'
    cell = f'(?:"{plain}"|{plain})'
    simple = f"^{cell}(?:[{delimiter}]{cell})*$"
    if texts.str.contains(simple).all():
        return pl.concat(map(unquoted, batches), rechunk=False), delimiter
    return pl.concat((cells_bounded(batch, delimiter, simple) for batch in batches), rechunk=False), BOUNDARY


def unquoted(texts: pl.Series) -> pl.Series:
    return texts.str.replace_all('"', "", literal=True)


def words_bounded(texts: pl.Series) -> pl.Series:
    return unquoted(texts.str.extract_all(WORD).list.join(BOUNDARY))


def cells_bounded(texts: pl.Series, delimiter: str, simple: str) -> pl.Series:
    """Only lines whose quotes matter are split one at a time."""
    bare = unquoted(texts).str.replace_all(delimiter, BOUNDARY, literal=True)
    if (intricate := (~texts.str.contains(simple)).arg_true()).is_empty():
        return bare
    return bare.scatter(
        intricate, [BOUNDARY.join(split_line(text, delimiter)) for text in texts.gather(intricate)]
    )
