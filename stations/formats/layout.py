"""Finding the table in a text: its delimiter, its first row, and where another table takes over."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from stations.formats import aligned
from stations.formats.headings import find_fields
from stations.formats.numbers import is_number
from stations.formats.splitting import DELIMITERS, SPACES, numbered_lines, split_line, split_lines
from stations.formats.stamps import is_clock, is_stamp
from stations.formats.table import Table, unnamed_fields
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import names_time, words

LONGEST_PREAMBLE = 2000
MOST_COLUMNS = 2000
MOST_SECTIONS = 200
PROBED_ROWS = 40
MOST_FALSE_ROWS = 12
LEADING_CELLS = 16  # a row's time is among these
# Spaces also part a date from its time, and the words of a preamble, so they must win clearly.
SPACES_HANDICAP = 0.3


def tables(text: str) -> Iterator[Table]:
    """One table, and another each time the heading changes, as when a logger is given a new program."""
    lines = numbered_lines(text)
    if lines.is_empty():
        raise UnreadableError("The file is empty.")
    unfinished = lines["text"][-1].endswith(text[text.rfind("\n") + 1 :] or "\n")
    for _ in range(MOST_SECTIONS):
        table, lines = first_table(lines)
        table.ends_mid_line = unfinished and lines.is_empty()
        yield table
        if lines.is_empty():
            return
    raise UnreadableError(f"The file's heading changes more than {MOST_SECTIONS} times: split it.")


def first_table(lines: pl.DataFrame) -> tuple[Table, pl.DataFrame]:
    """The table, and the lines left over."""
    delimiter, lead = shape(lines["text"])
    start = first_row(lines["text"].head(LONGEST_PREAMBLE).to_list(), delimiter, lead)
    preamble, body = lines["text"].head(start).to_list(), lines.slice(start)
    rows = body.with_columns(cells=split_lines(body["text"], delimiter))
    length = section_length(rows, preamble, delimiter, lead)
    rows = rows.head(length).remove(pl.col("text").is_in(preamble) & (pl.col("line") > body["line"][0]))
    return headed_table(rows, preamble, delimiter, usual_row(rows["text"], delimiter, lead)), body.slice(
        length
    )


def usual_row(texts: pl.Series, delimiter: str, lead: str) -> list[str]:
    """One of the commonest width; between spaces, where a blank is no cell, one of the fullest."""
    rows = [cells for text in spread(texts) if fits(cells := split_line(text, delimiter), lead)]
    rows = rows or [split_line(texts[0], delimiter)]
    widths = Counter(map(len, rows))
    width = max(widths) if delimiter == SPACES and widths[max(widths)] > 1 else widths.most_common(1)[0][0]
    if width > MOST_COLUMNS:
        raise UnreadableError(f"The table has more than {MOST_COLUMNS:,} columns: split it.")
    return next(cells for cells in rows if len(cells) == width)


def headed_table(rows: pl.DataFrame, preamble: list[str], delimiter: str, example: list[str]) -> Table:
    width, spans = len(example), []
    if delimiter == SPACES:
        spans = aligned.column_spans(spread(rows["text"]), width)
        rows = aligned.with_blanks(rows, width, spans)
        widths = {width, width - splits_time(example)}
        headings = [aligned.heading_cells(text, widths, spans) for text in preamble]
    else:
        headings = [split_line(text, delimiter) for text in preamble]
    fields = find_fields(headings, preamble, example)
    table = Table(rows, fields or unnamed_fields(width), preamble, delimiter, named=bool(fields))
    table.whole_rows = delimiter == SPACES and not spans
    return table


def splits_time(cells: list[str]) -> bool:
    return any(is_stamp(left) and is_clock(right) for left, right in pairwise(cells))


def spread(texts: pl.Series) -> list[str]:
    return texts.gather_every(len(texts) // PROBED_ROWS | 1).to_list()


def kinds(cells: list[str]) -> str:
    """A letter for each leading cell: stamp, number, word or blank."""
    return "".join(
        "b" if not cell else "s" if is_stamp(cell) else "n" if is_number(cell) else "w"
        for cell in cells[:LEADING_CELLS]
    )


def lead_of(cells: list[str]) -> str:
    """The kinds of a data row's cells, as far as its time; empty for other rows."""
    if len(cells) < 2 or cells[0].startswith("#"):
        return ""
    letters = kinds(cells)
    if "s" in letters:
        return letters[: letters.index("s") + 1]
    return letters[: letters.index("n") + 1] if letters.count("n") >= 2 else ""


def fits(cells: list[str], lead: str) -> bool:
    letters = kinds(cells[: len(lead)])
    if len(cells) < 2 or cells[0].startswith("#") or letters[len(lead) - 1 :] != lead[-1]:
        return False
    return not (lead[0] == "n" and letters[0] == "w")


def shape(texts: pl.Series) -> tuple[str, str]:
    """The delimiter and the rows' usual lead, going by lines from all through the file or else its top."""
    for probed in ([*spread(texts), *texts.tail(3)], spread(texts.head(LONGEST_PREAMBLE // 10))):
        if found := likeliest_shape(probed):
            return found
    raise UnreadableError("The file has no rows with a date and a number, so there are no readings in it.")


def likeliest_shape(texts: list[str]) -> tuple[str, str] | None:
    best, most = None, 0.0
    for delimiter in DELIMITERS:
        rows = [split_line(text, delimiter) for text in texts if delimiter in text]
        scores: Counter[str] = Counter()
        for lead in filter(None, map(lead_of, rows)):
            # A stamp is better evidence than two numbers, which a preamble or decimal commas also give.
            scores[lead] += 2 if lead.endswith("s") else 1
        score = scores.total() * (SPACES_HANDICAP if delimiter == SPACES else 1)
        if score > most:
            best, most = (delimiter, scores.most_common(1)[0][0]), score
    return best


def first_row(texts: list[str], delimiter: str, lead: str) -> int:
    """Lines such as `Start,2024-06-01 12:00` pass for rows, but only a few, and a heading follows them."""
    run: list[int] = []
    headings: list[list[str]] = []
    for index, text in enumerate(texts):
        cells = split_line(text, delimiter)
        if fits(cells, lead) and cells != [str(number + 1) for number in range(len(cells))]:
            run.append(index)
            if len(run) > MOST_FALSE_ROWS:
                break
        elif is_heading(cells) and (not run or (may_head_rows(cells) and not text.startswith("#"))):
            if run and is_true_row(split_line(texts[run[0]], delimiter), headings, cells, lead):
                break
            run = []
            headings.append(cells)
    if not run:
        raise UnreadableError("The file has no rows of readings under its heading.")
    start = run[0]
    while headings and start and is_garbled_row(split_line(texts[start - 1], delimiter), lead):
        start -= 1
    return start


def is_garbled_row(cells: list[str], lead: str) -> bool:
    return (
        "n" in kinds(cells)
        and "".join(cells[len(lead) - 1 : len(lead)])[:1].isdecimal()
        and not is_heading(cells)
    )


def is_true_row(row: list[str], above: list[list[str]], below: list[str], lead: str) -> bool:
    """Whether a row between headings has readings, as it does where short files were joined."""

    def time_name(heading: list[str]) -> str:
        return "".join(heading[len(lead) - 1 : len(lead)])[:4]

    if "n" not in kinds(row[len(lead) :]):
        return False
    return any(time_name(heading) == time_name(below) for heading in above) if above else lead == "s"


def is_heading(cells: list[str]) -> bool:
    letters = kinds(cells)
    named = any(map(names_time, cells[:LEADING_CELLS]))
    return named and "s" not in letters and letters.count("w") >= max(2, letters.count("n"))


def may_head_rows(cells: list[str]) -> bool:
    """Among rows more is asked of a heading, since `Logger restarted at that time` is none."""
    openings = (words(cell).split() for cell in cells[:LEADING_CELLS])
    return is_heading(cells) and any(
        names_time(" ".join(name if len(name) < 3 else name[:1])) for name in openings
    )


def section_length(rows: pl.DataFrame, preamble: list[str], delimiter: str, lead: str) -> int:
    """Rows up to a heading that differs from the table's own, in its names or in its units."""
    time_cell = pl.col("cells").list.get(len(lead) - 1, null_on_oob=True)
    wordy = rows.select("text", index=pl.int_range(pl.len()), cell=time_cell).remove(
        pl.col("cell").str.contains(r"^\s*\d")
    )
    known = [split_line(text, delimiter) for text in preamble]
    heading = next((index for index, cells in enumerate(known) if is_heading(cells)), None)
    if heading is None:
        return rows.height
    indexes = set(wordy["index"])
    for text, index, _ in wordy.remove(pl.col("text").is_in(preamble)).head(LONGEST_PREAMBLE).rows():
        cells = split_line(text, delimiter)
        under_names = index and rows["text"][index - 1] in preamble[heading:-1] and "n" not in kinds(cells)
        if cells in known or text.startswith("#") or not (may_head_rows(cells) or under_names):
            continue
        later = (split_line(text, delimiter) for text in rows["text"].slice(index + 1, PROBED_ROWS))
        if 0 < len(next(filter(lead_of, later), [])) <= len(cells) + 1:
            while index - 1 in indexes and not fits(split_line(rows["text"][index - 1], delimiter), lead):
                index -= 1
            return index or rows.height
    return rows.height
