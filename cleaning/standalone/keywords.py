"""The library's keyword arguments, and messages that name them where the command's name flags."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypedDict

from stations.formats import ReadOptions, UnreadableError

# What stands in “…” is the user's own text, and stays as it is.
FLAG = re.compile(
    r"“[^”]*”|(?<![\w-])--(?P<flag>column|unit|scale|utc-offset|timezone|date-order|array|train-until|sensors)\b"
    r"(?: (?P<value>[CFK]|[+-]\d\d:\d\d|[dmy]{3}|NAME|0\.0*1|1)\b)?"
)
LINE = re.compile(r"“[^”]*”|\b(?P<word>[Ll]ine) (?P<number>\d+)")
FIRST_ROW_LINE = 2  # under the heading
SENSORS_TABLE = "the sensors table"


class ReadingKeywords(TypedDict, total=False):
    """The commands' reading options. `column` or `columns` takes names, or positions from 1."""

    column: str | int | Sequence[str | int] | None
    columns: str | int | Sequence[str | int] | None
    unit: str | None
    scale: float | str | None
    utc_offset: str | None
    timezone: str | None
    date_order: str | None
    array: str | int | None


class InputError(UnreadableError, ValueError):
    """The data or an argument cannot be used. The message names the cause."""


def read_options(keywords: ReadingKeywords) -> ReadOptions:
    if unknown := sorted(keywords.keys() - ReadingKeywords.__annotations__.keys()):
        raise TypeError(f"There is no option {unknown[0]}=. See help(lookout.read) and help(lookout.clean).")
    given = {key: value for key, value in keywords.items() if value is not None}
    chosen = [given.pop(key) for key in ("column", "columns") if key in given]
    columns = tuple(str(name) for choice in chosen for name in listed(choice))
    return ReadOptions(columns, **{key: str(value) for key, value in given.items()})


def listed(choice: object) -> list:
    return list(choice) if hasattr(choice, "__iter__") and not isinstance(choice, str) else [choice]


def with_keywords(message: str, rows: bool) -> str:
    """With `rows`, the lines of a table's CSV become its rows, counted from 0."""

    def keyword(found: re.Match[str]) -> str:
        if not found["flag"]:
            return found[0]
        return found["flag"].replace("-", "_") + (f'="{found["value"]}"' if found["value"] else "=")

    def row(found: re.Match[str]) -> str:
        if not found["word"]:
            return found[0]
        return f"{'Row' if found['word'].istitle() else 'row'} {int(found['number']) - FIRST_ROW_LINE}"

    return FLAG.sub(keyword, LINE.sub(row, message) if rows else message)


@contextmanager
def library_messages(
    data_is_table: bool, labels_are_table: bool = False, sensors_file: str = ""
) -> Iterator[list[str]]:
    """Gives a list to collect warnings in. They are issued when the block ends."""

    def reworded(message: str) -> str:
        subject = message.partition(": ")[0]
        if subject in (SENSORS_TABLE, sensors_file):
            return with_keywords(message, subject == SENSORS_TABLE)
        is_about_labels = message.startswith("In the labels") or " labels “" in message
        return with_keywords(message, labels_are_table if is_about_labels else data_is_table)

    said: list[str] = []
    try:
        yield said
    except UnreadableError as refusal:
        raise InputError(reworded(str(refusal)), refusal.option) from None
    for message in said:
        warnings.warn(reworded(message), stacklevel=4)  # past contextlib and `lookout`, to the caller
