"""Where a table's rows start, and where another table takes over."""

import re

import polars as pl

from stations.formats.numbers import NO_VALUE, is_number
from stations.formats.shape import LEADING_CELLS, NUMBER, PROBED_ROWS, STAMP, WORD, Shape, kinds, lead_of
from stations.formats.splitting import SPACES
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import names_time, words

LONGEST_PREAMBLE = 2000
MOST_FALSE_ROWS = 12
LABEL = re.compile(r"(?!(?i:err))(?:[^\W\d][^\d\ufffd]*|[^\W\d]+ ?\d{0,3})")


def is_heading(cells: list[str]) -> bool:
    letters = kinds(cells)
    named = any(map(names_time, cells[:LEADING_CELLS]))
    return named and STAMP not in letters and letters.count(WORD) >= max(2, letters.count(NUMBER))


def may_head_rows(cells: list[str]) -> bool:
    """Among rows more is asked of a heading, since `Logger restarted at that time` is none."""
    openings = (words(cell).split() for cell in cells[:LEADING_CELLS])
    return is_heading(cells) and any(
        names_time(" ".join(name if len(name) < 3 else name[:1])) for name in openings
    )


def is_all_words(cells: list[str]) -> bool:
    return len(cells) > 1 and set(kinds(cells)) == {WORD}


def first_row(texts: list[str], shape: Shape) -> int:
    """Lines such as `Start,2024-06-01 12:00` pass for rows, but only a few, and a heading follows them."""
    run: list[int] = []
    headings: list[list[str]] = []
    for index, text in enumerate(texts):
        cells = shape.cells(text)
        if shape.fits(cells) and cells != [str(number + 1) for number in range(len(cells))]:
            run.append(index)
            if len(run) > MOST_FALSE_ROWS:
                break
        elif is_heading(cells) and (not run or (may_head_rows(cells) and not text.startswith("#"))):
            if run and has_readings(texts[: run[0] + 1], headings, cells, shape):
                break
            run = []
            headings.append(cells)
    if not run:
        raise UnreadableError("The file has no rows of readings under its heading.")
    start = run[0]
    while headings and start and has_garbled_time(shape.cells(texts[start - 1]), shape):
        start -= 1
    return start


def has_readings(texts: list[str], above: list[list[str]], below: list[str], shape: Shape) -> bool:
    """Whether the last of `texts`, with a heading below it, is a true row, as in short files joined."""
    row = shape.cells(texts[-1])
    if NUMBER not in kinds(row[len(shape.lead) :]):
        return False
    above = above or [cells for cells in map(shape.cells, texts[-2:-1]) if is_all_words(cells)]
    if not above:
        return shape.lead == STAMP
    return any(shape.time_cell(heading)[:4] == shape.time_cell(below)[:4] for heading in above)


def has_garbled_time(cells: list[str], shape: Shape) -> bool:
    return NUMBER in kinds(cells) and shape.time_cell(cells)[:1].isdecimal() and not is_heading(cells)


def is_damaged_row(cells: list[str]) -> bool:
    """Of the line above the first row: whether it is what is left of a row, and no part of the heading."""
    if not cells or cells[0].startswith("# ") or any(map(names_time, cells[:LEADING_CELLS])):
        return False
    first, *rest = cells
    values = [cell for cell in rest if not re.match(NO_VALUE, cell)]
    numbers = list(filter(is_number, values))
    if not rest:
        return is_number(first)
    if not numbers or len(numbers) < len(values) / 2 or LABEL.fullmatch(first):
        return False
    return bool(first) or any(re.search(r"\d[.,]\d", number) for number in numbers)


def section_length(texts: pl.Series, preamble: list[str], shape: Shape) -> int:
    """Rows up to another file's preamble, or to a heading that differs in its names or its units."""
    known = list(map(shape.cells, preamble))
    heading = next((index for index, cells in enumerate(known) if is_heading(cells)), None)
    if heading is None and not (known and is_all_words(known[-1])):
        return len(texts)
    names_and_units = preamble[heading:-1] if heading is not None else []
    wordy = wordy_lines(texts, shape)
    lines = texts.gather(wordy)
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
