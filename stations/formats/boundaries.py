"""Where a table's rows start, and where another table takes over."""

import re

import polars as pl

from stations.formats.shape import LEADING_CELLS, NUMBER, PROBED_ROWS, STAMP, WORD, Shape, kinds, lead_of
from stations.formats.splitting import SPACES
from stations.formats.vocabulary import names_time

LONGEST_PREAMBLE = 2000
MOST_FALSE_ROWS = 12
LABEL = re.compile(r"(?!(?i:err))(?:[^\W\d][^\d\ufffd]*|[^\W\d]+ ?\d{0,3})")


def is_heading(cells: list[str]) -> bool:
    letters = kinds(cells)
    named = any(map(names_time, cells[:LEADING_CELLS]))
    return named and STAMP not in letters and letters.count(WORD) >= max(2, letters.count(NUMBER))


def may_head_rows(cells: list[str]) -> bool:
    """Among rows more is asked of a heading, since `Logger restarted at that time` is none."""
    end = next_file(texts, preamble)
    indexes = set(wordy)
    for index in wordy.filter(~lines.is_in(preamble) & (wordy < end)).head(LONGEST_PREAMBLE):
        cells = shape.cells(texts[index])
        under_names = index and texts[index - 1] in names_and_units and NUMBER not in kinds(cells)
        if cells in known or texts[index].startswith("#") or not (may_head_rows(cells) or under_names):
            continue
        later = map(shape.cells, texts.slice(index + 1, PROBED_ROWS))
        if 0 < len(next(filter(lead_of, later), [])) <= len(cells) + 1:
            while index - 1 in indexes and not shape.fits(shape.cells(texts[index - 1])):
                index -= 1
            return index or end
    return end


def wordy_lines(texts: pl.Series, shape: Shape) -> pl.Series:
    """The positions of lines whose time does not start with a digit."""
    mark = shape.delimiter
    cell = r'\s*(?:"[^"]*"|\S+)\s' if mark == SPACES else f'(?: *"[^"]*"|[^{mark}]*)[{mark}]'
    return (~texts.str.contains(rf'^(?:{cell}){{{shape.time_index}}}[\s"]*\d')).arg_true()


def next_file(texts: pl.Series, preamble: list[str]) -> int:
    """Where a preamble starts that opens and closes like the table's own, but says something else between."""
    if len(preamble) > 1:
        label = re.split(r"(?<=.{4})[:,;\t]", preamble[0], maxsplit=1)[0]
        for start in texts.str.starts_with(label).arg_true().head(LONGEST_PREAMBLE):
            lines = texts.slice(start, len(preamble)).to_list()
            if start and lines != preamble and lines[len(preamble) - 1 :] == preamble[-1:]:
                return start
    return len(texts)
