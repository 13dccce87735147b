"""Rows that were cut short or run together, whose cells would otherwise be misread."""

import re

import polars as pl

from stations.formats.numbers import is_number
from stations.formats.splitting import OPENS_CELL
from stations.formats.table import Field, Table
from stations.formats.types import UnreadableError

RECENT_ROWS = 20
DECIMALS_THAT_MATTER = 6
CUT_OFF = "it is cut off"


def skip_ragged(table: Table) -> None:
    skip_cut_short(table)
    width, counts = len(table.fields), table.widths()
    if table.whole_rows and (counts < width).any():
        table.skip(counts < min(width, counts.mode().max()), "it has too few cells")  # type: ignore[type-var]
    if (counts > width).any():
        # Words after the last column are remarks. A number there means that the cells have shifted.
        shifted = table.select(Field(width, "").cells.str.contains(r"^-?[\d.,:/ TZ-]+$")).to_series()
        table.skip(shifted, "it has more cells than the heading")
    refuse_split_decimals(table)


def skip_cut_short(table: Table) -> None:
    """A last line with no line ending, that stops inside quotes or has fewer cells than the rest."""
    if table.ends_mid_line and not table.rows.is_empty():
        *earlier, last = table.slice(-min(RECENT_ROWS + 1, table.rows.height)).widths()
        text = table.rows["text"][-1]
        if last < min([len(table.fields), *earlier]) or (text.count('"') % 2 and OPENS_CELL.search(text)):
            table.skip(pl.col("line") == table.rows["line"][-1], CUT_OFF)
            table.ends_mid_line = False


def refuse_split_decimals(table: Table) -> None:
    """`12,5` between commas is two cells, and which of a row's commas are decimal is anyone's guess."""
    if table.delimiter != "," or not table.named or table.rows.is_empty():
        return
    cells = table.sample(last := table.fields[-1])
    if last.name != f"column {len(table.fields)}" or not cells or not all(map(str.isdecimal, cells)):
        return
    if all(re.fullmatch(r"-?\d+", cell) for cell in table.sample(table.fields[-2])):
        raise UnreadableError(
            f"Line {table.rows['line'][0]} has more cells than the heading, as if commas were both delimiter"
            " and decimal mark. Export the file with semicolons or with decimal points."
        )


def skip_unfinished(table: Table, used: list[Field]) -> None:
    """A last line with no line ending may still be being written, so its last cell must look complete."""
    if not table.ends_mid_line or table.rows.is_empty():
        return
    last = table.rows.row(-1, named=True)
    field = next((field for field in used if field.index == last["joined"].count(table.separator)), None)
    ends_in_quotes = last["text"].endswith('"') and last["text"].count('"') % 2 == 0
    if field is None or ends_in_quotes:
        return
    *earlier, cell = table.slice(-min(RECENT_ROWS, table.rows.height)).column(field)
    is_doubtful = bool(cell) and looks_cut(cell, [other for other in earlier if re.search(r"\d", other)])
    if table.ours and is_doubtful:  # programs post these, often with no last line ending
        table.warnings.append(f"Line {last['line']} has no line ending. It was read, but may be cut off.")
    elif is_doubtful or table.ends_every_line:
        table.skip(pl.col("line") == last["line"], "it has no line ending, and may be cut off")


def looks_cut(cell: str, earlier: list[str]) -> bool:
    if not earlier:
        return False
    # As 1.25 is of 1.25e+01, and 1:00 of 1:00 PM.
    if all(form(other).startswith(form(cell)) and form(other) != form(cell) for other in earlier):
        return True
    if cell[-1] in ".," and all(other[-1] != cell[-1] for other in earlier):
        return True
    if not is_number(cell):
        return len(cell) < min(map(len, earlier))
    if exponent(cell):
        return exponent(cell) < min(map(exponent, earlier))
    usual = min(max(map(decimals, earlier)), DECIMALS_THAT_MATTER)
    return decimals(cell) < usual if usual else len(cell) < len(earlier[-1])


def form(cell: str) -> str:
    return re.sub(r"[-+]?\d+", "0", cell)


def decimals(number: str) -> int:
    found = re.search(r"[.,](\d*)", number)
    return len(found[1]) if found else 0


def exponent(number: str) -> int:
    """Its digits, counted."""
    found = re.search(r"[eE][-+]?(\d+)", number)
    return len(found[1]) if found else 0
