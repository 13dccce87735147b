"""Reading a field log from a table."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import polars as pl

from stations.formats.answers import checked
from stations.formats.boundaries import LONGEST_PREAMBLE
from stations.formats.cells import as_typed
from stations.formats.coordinates import measure_in
from stations.formats.event_kinds import PUT_OUT, kind_in
from stations.formats.labels import moments, refuse_garbled
from stations.formats.sensor_list import is_entry
from stations.formats.splitting import DELIMITERS, numbered_lines, split_line
from stations.formats.table import quoted
from stations.formats.types import ReadOptions, UnreadableError
from stations.formats.unpacking import Part, unpack
from stations.formats.vocabulary import BRACKETED, words

MOST_EVENTS = 5000
ZONE = r"( (utc|gmt|local))?"
HEADINGS = {
    "date": rf"(date|when|date ?time|time ?stamp){ZONE}",
    "time": rf"(time|hour){ZONE}",
    "kind": r"kind|event|action|activity|(event )?type",
    "station": r"(station|site)( (name|id|code))?",
    "sensor": r"sensor( (name|id|code))?",
    "serial_number": r"(new )?serial( (number|no|nr))?|s ?n",
    "height": r"(new |sensor )?height( (c?m|ft|feet))?",
    "note": r"notes?|comments?|remarks?|description",
    "source": r"source|author|who|by|technician",
}

Record = dict[str, str]


class EventRow(NamedTuple):
    line: int
    kind: str
    time: datetime
    height: float | None
    station: str
    sensor: str
    serial_number: str
    note: str
    source: str


class EventTable(NamedTuple):
    rows: list[EventRow]
    warnings: list[str]


class Sheet(NamedTuple):
    preamble: list[str]
    headings: Record  # as written, by the keys of HEADINGS
    records: dict[int, Record]  # by line
    unused: list[str]


def read_events(data: bytes, options: ReadOptions, zone_of: Callable[[str, int], str]) -> EventTable:
    """Times that state no zone take the options', or else `zone_of` their row's station and line."""
    parts = unpack(data)
    for part in parts:
        refuse_garbled(part)
        if sheet := sheet_in(part.text):
            sheet = without_midnights(sheet) if part.name != part.file else sheet
            unused = [f"The column {quoted(name)} is not imported." for name in sheet.unused]
            unused += [
                f"Only {quoted(part.name)} is imported. Save {quoted(other.name)} as a file of its own."
                for other in parts
                if holds_events(other)
            ]
            return EventTable(
                rows_in(sheet, checked(options), zone_of), [*filter(None, [part.warning]), *unused]
            )
    raise UnreadableError("A field log needs a heading with the columns date (or time) and kind (or event).")


def holds_events(part: Part) -> bool:
    try:
        return sheet_in(part.text) is not None
    except UnreadableError:
        return True


def without_midnights(sheet: Sheet) -> Sheet:
    """A workbook cannot tell a date from its midnight, and a date is the more careful reading."""
    key = "date" if "date" in sheet.headings else "time"
    records = {line: own | {key: own[key].removesuffix(" 00:00:00")} for line, own in sheet.records.items()}
    return sheet._replace(records=records)


def sheet_in(text: str) -> Sheet | None:
    lines = numbered_lines([text])[0].select("line", "text").rows()
    for delimiter in DELIMITERS:  # spaces come last, or a title could pass for the heading
        for row, (_, heading) in enumerate(lines[:LONGEST_PREAMBLE]):
            if positions := positions_in(names := split_line(heading, delimiter)):
                if len(lines) - row > MOST_EVENTS + 1:
                    raise UnreadableError(f"The file has more than {MOST_EVENTS:,} events: split it.")
                body = ((line, split_line(text, delimiter)) for line, text in lines[row + 1 :])
                return Sheet(
                    [text for _, text in lines[:row]],
                    {key: names[at] for key, at in positions.items()},
                    {
                        n: record_in(n, own, names, positions)
                        for n, own in body
                        if any(own) and is_entry(own, names)
                    },
                    [name for at, name in enumerate(names) if name and at not in positions.values()],
                )
    return None


def positions_in(cells: list[str]) -> dict[str, int]:
    """Empty unless these cells are the heading. `note` comes before `remarks`, if there are both."""
    names = [words(BRACKETED.sub("", cell)) for cell in cells]
    found = {
        key: [at for at, name in enumerate(names) if name == key]
        or [at for at, name in enumerate(names) if re.fullmatch(form, name)]
        for key, form in HEADINGS.items()
    }
    if not (found["kind"] and (found["date"] or found["time"])):
        return {}
    for key, places in found.items():
        if len(places) > 1:
            both = " and ".join(quoted(cells[at]) for at in places[:2])
            raise UnreadableError(
                f"The columns {both} could each be the {key.replace('_', ' ')}. Rename one."
            )
    return {key: places[0] for key, places in found.items() if places}


def record_in(line: int, cells: list[str], heading: list[str], positions: dict[str, int]) -> Record:
    if any(cells[len(heading) :]):
        raise UnreadableError(
            f"Line {line} has more cells than the heading: put quotes round text with a delimiter in it."
        )
    given = {key: as_typed(cells[at].strip()) for key, at in positions.items() if at < len(cells)}
    record = dict.fromkeys(HEADINGS, "") | given
    if not record["date" if "date" in positions else "time"]:
        raise UnreadableError(f"Line {line} has no date.")
    try:
        return record | {"kind": kind_in(record["kind"])}
    except ValueError as error:
        raise UnreadableError(f"Line {line}: {error}") from None


def rows_in(sheet: Sheet, options: ReadOptions, zone_of: Callable[[str, int], str]) -> list[EventRow]:
    zones = {line: zone_of(record["station"], line) for line, record in sheet.records.items()}
    times = {zone: times_in(sheet, options, zone) for zone in set(zones.values())}
    return [
        EventRow(
            line,
            record["kind"],
            times[zones[line]][position],
            measure_in(record["height"], "height", sheet.headings.get("height", ""), line),
            *(record[key] for key in EventRow._fields[4:]),
        )
        for position, (line, record) in enumerate(sheet.records.items())
    ]


def times_in(sheet: Sheet, options: ReadOptions, zone: str) -> list[datetime]:
    """Of every row, so that one date settles the order for all. A put out with no hour ends its day."""
    stamps = [
        (line, f"{record['date']} {record['time']}".strip(), record["kind"] == PUT_OUT)
        for line, record in sheet.records.items()
    ]
    clock = options if options.utc_offset or options.timezone else replace(options, timezone=zone)
    titles = " ".join(sheet.headings.get(key, "") for key in ("date", "time"))
    table = pl.DataFrame(stamps, schema=["line", "text", "is_end"], orient="row")
    return moments(table, clock, titles, sheet.preamble, own_zone_first=True)
