"""Spreadsheets, written out as tab-separated text so that they are read like any other table."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from stations.formats.types import LARGEST_FILE, UnreadableError

# A sheet is loaded as a full rectangle, however few of its cells are filled.
MOST_CELLS = 30_000_000
CELL_COLUMN = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)')
ROW_NUMBER = re.compile(rb'<(?:\w+:)?row r="(\d+)')
NEEDS_QUOTES = re.compile(r'["\t]')
HALF_SECOND = timedelta(milliseconds=500)


def sheets(data: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's name and text. A row's number is its line's number."""
    from python_calamine import CalamineError, CalamineWorkbook

    check_extent(data)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            columns = [column_text(column) for column in zip(*rows, strict=True)]
            yield name, "".join("\t".join(row) + "\n" for row in zip(*columns, strict=True))
    except CalamineError:
        raise UnreadableError("The file is not a workbook that can be opened: save it as CSV.") from None


def check_extent(data: bytes) -> None:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return
    too_large = UnreadableError(f"The workbook spans over {MOST_CELLS:,} cells: save its readings as CSV.")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            raise too_large
        for xml in (archive.read(name) for name in archive.namelist() if "worksheets/" in name):
            width = max(map(column_number, set(CELL_COLUMN.findall(xml))), default=0)
            if width * max(map(int, ROW_NUMBER.findall(xml)), default=0) > MOST_CELLS:
                raise too_large


def column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def column_text(cells: Sequence[Any]) -> list[str]:
    # Midnight arrives as a bare date, which as the end of a label would mean the whole day.
    if any(isinstance(cell, datetime) for cell in cells):
        cells = [datetime.combine(cell, time.min) if type(cell) is date else cell for cell in cells]
    return [cell_text(cell) for cell in cells]


def cell_text(cell: Any) -> str:
    """Times are stored as fractions of a day, and so are rounded to the second."""
    match cell:
        case float():
            return repr(cell).removesuffix(".0")
        case datetime():
            return (cell + HALF_SECOND).isoformat(" ", "seconds")
        case time():
            return cell_text(datetime.combine(date.min, cell) - datetime.combine(date.min, time.min))
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    text = " ".join(str(cell).splitlines())
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text
