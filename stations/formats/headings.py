"""Naming a table's columns from the lines above its first row."""

import re
from collections import Counter
from typing import NamedTuple

from stations.formats.dates import DATE
from stations.formats.numbers import is_number
from stations.formats.stamps import is_clock, is_stamp
from stations.formats.table import Field
from stations.formats.vocabulary import is_unit, names_time

MOST_HEADING_ROWS = 8
MOST_ROWS_ABOVE = 2
LONGEST_NAME = 300
LEGEND_LINE = re.compile(r"[#\s]*(\w+)\s*[:=]\s*(.+)")


def find_fields(rows: list[list[str]], texts: list[str], example: list[str]) -> list[Field]:
    """`rows` are the cells of `texts`, and `example` is a row of data. Empty if nothing names the columns."""
    rows = [[" ".join(cell.split())[:LONGEST_NAME] for cell in row] for row in rows]
    rows = [[re.sub(r"^# ?(?=\S)", "", row[0]), *row[1:]] if row else row for row in rows]
    at = names_row(rows, texts, example)
    if at is None:
        return []
    below = [row for row in rows[at + 1 :] if len(row) > 1]
    names = with_rows_above(with_row_below(rows[at], below), rows[max(at - MOST_ROWS_ABOVE, 0) : at])
    if (gap := unnamed_position(names, example)) is not None:
        names.insert(gap, "")
        below = [[*row[:gap], "", *row[gap:]] if len(row) < len(example) else row for row in below]
    names += [""] * (len(example) - len(names))
    legend = {found[1]: found[2] for text in texts[:at] if (found := LEGEND_LINE.match(text))}
    fields = []
    for index, name in enumerate(distinct(names)):
        notes = [row[index] for row in below if index < len(row)]
        fields.append(Field(index, name, notes + ([legend[name]] if name in legend else [])))
    return fields


class Rank(NamedTuple):
    """Of a row's claim to hold the names. The best is the greatest."""

    is_not_units: bool
    names_time: bool
    row: int  # so the nearest to the data wins a tie


def names_row(rows: list[list[str]], texts: list[str], example: list[str]) -> int | None:
    ranks: list[Rank] = []
    for index in range(max(len(rows) - MOST_HEADING_ROWS, 0), len(rows)):
        cells = [cell for cell in rows[index] if cell]
        timed = any(map(names_time, cells)) and not any(cell.endswith(":") for cell in cells)
        is_wide = len(rows[index]) >= len(example) - 1
        if len(rows[index]) < 2 or len(cells) < sum(map(bool, example)) / 3:
            continue
        if timed or (is_wide and not texts[index].startswith("#") and not is_data(cells)):
            follows_names = bool(ranks) and ranks[-1].row == index - 1
            # `Air °C` could pass for a unit, but not in the only row that names the time.
            may_be_units = follows_names and (not timed or any(rank.names_time for rank in ranks))
            ranks.append(Rank(not (may_be_units and is_units(cells)), timed and is_wide, index))
    return max(ranks).row if ranks else None


def is_data(cells: list[str]) -> bool:
    return all(map(is_number, cells)) or any(re.match(DATE, cell) for cell in cells)


def is_units(cells: list[str]) -> bool:
    return sum(map(is_unit, cells)) > (len(cells) - 1) / 2 and cells[0] != "TIMESTAMP"


def with_row_below(names: list[str], below: list[list[str]]) -> list[str]:
    """Repeated names that the next row tells apart: `Temperature` over `2 m` and over `10 m`."""
    pairs = list(zip(names, [*(below[0] if below else []), *[""] * len(names)], strict=False))
    if len(set(pairs)) < len(pairs):
        return names
    return [f"{name} {under}".strip() if names.count(name) > 1 else name for name, under in pairs]


def with_rows_above(names: list[str], above: list[list[str]]) -> list[str]:
    """Names that begin on an earlier row: `Temp` over `Out`, or `Port 2` over a name that is repeated."""
    for row in reversed(above):
        if not len(names) - 1 <= len(row) <= len(names) + 1 or not any(row[1:]) or row[0].startswith("TOA"):
            break
        named = [name for name in names if name]
        wanting = len(set(named)) < len(named) or all(map(is_unit, names[1:]))
        if row[0] and not wanting:
            break
        tops = [*row, ""]
        if not row[0] and wanting:  # a merged cell holds its text in its first column only
            for index in range(1, len(names)):
                tops[index] = tops[index] or (tops[index - 1] if names.count(names[index]) > 1 else "")
        names = [
            name if names_time(name) else f"{top} {name}".strip()
            for top, name in zip(tops, names, strict=False)
        ]
    return names


def unnamed_position(names: list[str], example: list[str]) -> int | None:
    """Where a heading that is one short lacks its name: over a row number, or half of a date and time."""
    if len(names) != len(example) - 1 or not example[-1]:
        return None

    def is_time_name(position: int) -> bool:
        return position < len(names) and names_time(names[position])

    stamp = next((index for index, cell in enumerate(example) if is_stamp(cell)), None)
    if stamp is None:
        return None
    if stamp < len(names) and is_clock(example[stamp + 1]) and not is_time_name(stamp + 1):
        return stamp + 1
    is_shifted = not is_time_name(stamp) and (stamp == 0 or is_time_name(stamp - 1))
    return 0 if is_shifted else None


def distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for position, name in enumerate(names, 1):
        seen[name] += 1
        result.append(
            f"column {position}" if not name else name if seen[name] == 1 else f"{name} ({seen[name]})"
        )
    return result
