"""What a table's rows look like: their delimiter, and the kinds of cell that they start with."""

from collections import Counter
from typing import NamedTuple

import polars as pl

from stations.formats.numbers import is_number
from stations.formats.splitting import DELIMITERS, SPACES, split_line
from stations.formats.stamps import is_stamp
from stations.formats.types import UnreadableError

STAMP, NUMBER, WORD, BLANK = "snwb"
PROBED_ROWS = 40
TOP_LINES = 200
LEADING_CELLS = 16  # a row's time is among these
MOST_COLUMNS = 2000
# Spaces also part a date from its time, and the words of a preamble, so they must win clearly.
SPACES_HANDICAP = 0.3


class Shape(NamedTuple):
    delimiter: str
    lead: str  # the kinds of a row's cells, as far as its time

    @property
    def time_index(self) -> int:
        return len(self.lead) - 1

    def cells(self, text: str) -> list[str]:
        return split_line(text, self.delimiter)

    def time_cell(self, cells: list[str]) -> str:
        return cells[self.time_index] if self.time_index < len(cells) else ""

    def fits(self, cells: list[str]) -> bool:
        letters = kinds(cells[: len(self.lead)])
        if len(cells) < 2 or cells[0].startswith("#") or letters[self.time_index :] != self.lead[-1]:
            return False
        return not (self.lead[0] == NUMBER and letters[0] == WORD)

    def usual_row(self, texts: pl.Series) -> list[str]:
        """One of the commonest width; between spaces, where a blank is no cell, one of the fullest."""
        rows = list(filter(self.fits, map(self.cells, spread(texts)))) or [self.cells(texts[0])]
        widths = Counter(map(len, rows))
        fullest = self.delimiter == SPACES and widths[max(widths)] > 1
        width = max(widths) if fullest else widths.most_common(1)[0][0]
        if width > MOST_COLUMNS:
            raise UnreadableError(f"The table has more than {MOST_COLUMNS:,} columns: split it.")
        return next(cells for cells in rows if len(cells) == width)


def find_shape(texts: pl.Series) -> Shape:
    """Going by lines from all through the file, or else by its top."""
    for probed in ([*spread(texts), *texts.tail(3)], spread(texts.head(TOP_LINES))):
        if found := likeliest_shape(probed):
            return found
    raise UnreadableError("The file has no rows with a date and a number, so there are no readings in it.")


def likeliest_shape(texts: list[str]) -> Shape | None:
    best, most = None, 0.0
    for delimiter in DELIMITERS:
        rows = [split_line(text, delimiter) for text in texts if delimiter in text]
        scores: Counter[str] = Counter()
        for lead in filter(None, map(lead_of, rows)):
            # A stamp is better evidence than two numbers, which a preamble or decimal commas also give.
            scores[lead] += 2 if lead.endswith(STAMP) else 1
        score = scores.total() * (SPACES_HANDICAP if delimiter == SPACES else 1)
        if score > most:
            best, most = Shape(delimiter, scores.most_common(1)[0][0]), score
    return best


def spread(texts: pl.Series) -> list[str]:
    return [texts[index] for index in range(0, len(texts), len(texts) // PROBED_ROWS | 1)]


def kinds(cells: list[str]) -> str:
    """A letter for each leading cell."""
    return "".join(
        BLANK if not cell else STAMP if is_stamp(cell) else NUMBER if is_number(cell) else WORD
        for cell in cells[:LEADING_CELLS]
    )


def lead_of(cells: list[str]) -> str:
    """Empty unless the cells could be a row of data."""
    if len(cells) < 2 or cells[0].startswith("#"):
        return ""
    letters = kinds(cells)
    if STAMP in letters:
        return letters[: letters.index(STAMP) + 1]
    return letters[: letters.index(NUMBER) + 1] if letters.count(NUMBER) >= 2 else ""
