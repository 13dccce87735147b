"""Reading a table of labelled intervals."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from stations.clock import end_of_day, start_of_day
from stations.formats.answers import checked
from stations.formats.boundaries import LONGEST_PREAMBLE
from stations.formats.cells import as_typed
from stations.formats.dates import DATE, order_in
from stations.formats.decoding import is_western
from stations.formats.numeric_times import COMPACT, COUNTS, counted_times
from stations.formats.splitting import DELIMITERS, numbered_lines, split_line
from stations.formats.stamps import STAMPS, is_stamp, parse_stamps
from stations.formats.table import quoted
from stations.formats.types import NO_OPTIONS, ReadOptions, UnreadableError
from stations.formats.unpacking import Part, unpack
from stations.formats.vocabulary import BRACKETED, words
from stations.formats.zones import clock_of, given_zone, to_utc, zone_in, zone_in_preamble

REQUIRED = ("sensor", "start", "end")
MOST_LABELS = 200_000


class LabelRow(NamedTuple):
    line: int
    sensor: str
    start: datetime
    end: datetime  # included
    kind: str = ""
    grade: str = ""
    note: str = ""
    source: str = ""
    other_sensor: str = ""
    station: str = ""  # in a network, where sensors may share a name


class Heading(NamedTuple):
    row: int
    delimiter: str
    cells: list[str]

    @property
    def keys(self) -> list[str]:
        return list(map(key_of, self.cells))


@lru_cache(maxsize=256)
def key_of(title: str) -> str:
    """`Start time (UTC)` is `start`."""
    return re.sub(r"( (date|time|datetime|utc))+$", "", words(BRACKETED.sub("", title))).replace(" ", "_")


def read_labels(
    data: bytes,
    options: ReadOptions = NO_OPTIONS,
    name: str = "",
    *,
    own_zone_first: bool = False,
    warn: Callable[[str], object] | None = None,
) -> list[LabelRow]:
    """With `own_zone_first`, the options describe a logger's clock, and serve only times that state no zone.

    `warn` is told if the text's code page had to be assumed.
    """
    options = checked(options)
    try:
        for part in unpack(data):
            refuse_garbled(part)
            lines, _ = numbered_lines(part.blocks())
            if heading := find_heading(lines["text"].head(LONGEST_PREAMBLE).to_list()):
                if warn and part.warning:
                    warn(part.warning)
                return labels_under(heading, lines, options, own_zone_first)
        raise UnreadableError("A file of labels needs a heading with the columns sensor, start and end.")
    except UnreadableError as refusal:
        raise refusal.about(name) from None


def refuse_garbled(part: Part) -> None:
    """Notes and names are stored, so a code page must be more than a guess."""
    is_sound = is_western(part.text) if part.encoding == "cp1252" else "\ufffd" not in part.text
    if part.warning and not is_sound:
        raise UnreadableError("The file is in a code page that cannot be told: save it as UTF-8.")


def find_heading(texts: list[str]) -> Heading | None:
    for row, text in enumerate(texts):
        for delimiter in DELIMITERS if "sensor" in text.casefold() else ():
            heading = Heading(row, delimiter, split_line(text, delimiter))
            if set(REQUIRED) <= set(heading.keys) and not (delimiter == " " and text.startswith("#")):
                return heading
    return None


def labels_under(
    heading: Heading, lines: pl.DataFrame, options: ReadOptions, own_zone_first: bool = False
) -> list[LabelRow]:
    if lines.height > MOST_LABELS:
        raise UnreadableError(f"The file has more than {MOST_LABELS:,} labels: split it.")
    refuse_doubled(heading)
    body = lines.slice(heading.row + 1).select("line", "text").rows()
    records = {line: record for line, text in body if (record := record_in(line, text, heading))}
    if not records:
        return []
    preamble = lines["text"].head(heading.row).to_list()
    titles = " ".join(heading.cells[heading.keys.index(key)] for key in ("start", "end"))
    ends = pl.DataFrame(
        [(line, record[key], key == "end") for line, record in records.items() for key in ("start", "end")],
        schema=["line", "text", "is_end"],
        orient="row",
    )
    times = moments(ends, options, titles, preamble, own_zone_first)
    labels = []
    for (line, record), start, end in zip(records.items(), times[::2], times[1::2], strict=True):
        if end < start:
            raise UnreadableError(f"Line {line}: the label ends before it starts.")
        record.setdefault("other_sensor", record.get("partner", ""))  # as a table of episodes has it
        details = (as_typed(record.get(key, "")) for key in LabelRow._fields[4:])
        labels.append(LabelRow(line, as_typed(record["sensor"]), start, end, *details))
    return labels


def refuse_doubled(heading: Heading) -> None:
    for key in REQUIRED:
        first, *others = (cell for cell in heading.cells if key_of(cell) == key)
        if others:
            advice = "Rename one." if key == "sensor" else "Give its date and time in one column."
            raise UnreadableError(
                f"{quoted(first)} and {quoted(others[0])} could each be the {key}. {advice}"
            )


def record_in(line: int, text: str, heading: Heading) -> dict[str, str]:
    """Empty for a note or a repeated heading."""
    cells = split_line(text, heading.delimiter)
    record = dict(zip(heading.keys, cells, strict=False))
    if cells == heading.cells or (cells[0].startswith("#") and not is_stamp(record.get("start", ""))):
        return {}
    if cells[0].startswith("# "):
        return {}
    if any(cells[len(heading.cells) :]):
        raise UnreadableError(
            f"Line {line} has more cells than the heading: put quotes round text with a delimiter in it."
        )
    for key in REQUIRED:
        if not record.get(key):
            raise UnreadableError(f"Line {line}: the label has no {key}.")
    return record


def moments(
    ends: pl.DataFrame, options: ReadOptions, titles: str, preamble: list[str], own_zone_first: bool = False
) -> list[datetime]:
    """Starts and ends are read together, so that one date can settle the order for all."""
    texts = ends["text"].str.replace(COMPACT, "$1 $2").str.strip_chars()
    stamps = parse_stamps([ends.select("line", text=texts)], options.date_order, order_in(titles))
    is_serial = texts.str.contains(r"^\d{5}([.,]\d+)?$")
    serials = counted_times(texts.set(~is_serial, ""), COUNTS[0]).cast(STAMPS["local"])
    stamps = ends.hstack(stamps).with_columns(
        pl.col("local").fill_null(serials), is_date=texts.str.contains(rf"^(?:{DATE}|\d{{5}})$")
    )
    refuse_first(stamps.filter(pl.col("local").is_null()), "is not a date or a date and time")
    given, stated = given_zone(options), zone_in(titles) or zone_in_preamble(preamble)
    if own_zone_first:
        given, stated = "", stated or given
    times, zone = to_utc(stamps, given, stated, pl.col("is_end"))
    skipped = stamps.filter(times.is_null(), ~pl.col("is_date"))
    refuse_first(skipped, f"does not exist in {zone}, whose clocks skip that hour")
    return [
        (end_of_day if is_end else start_of_day)(local.date(), clock_of(zone)) if is_date else time
        for time, (local, is_date, is_end) in zip(
            times, stamps["local", "is_date", "is_end"].rows(), strict=True
        )
    ]


def refuse_first(ends: pl.DataFrame, fault: str) -> None:
    if ends.height:
        raise UnreadableError(f"Line {ends['line'][0]}: {quoted(ends['text'][0])} {fault}.")
