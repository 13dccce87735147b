"""Reading SENSORS.csv, which says at which station each column or file was logged."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stations.formats.boundaries import LONGEST_PREAMBLE
from stations.formats.cells import as_typed
from stations.formats.coordinates import MEASURES, Coordinates, agreed, measure_in
from stations.formats.labels import refuse_garbled
from stations.formats.splitting import DELIMITERS, numbered_lines, split_line
from stations.formats.table import quoted
from stations.formats.types import UnreadableError
from stations.formats.unpacking import unpack
from stations.formats.vocabulary import BRACKETED, Quantity, quantity, words

REQUIRED = ("sensor", "station")
HEADINGS = {
    "sensor": r"sensors?( (name|id|code))?",
    "station": r"stations?( (name|id|code))?",
    "latitude": r"lat(itude)?( (deg(rees)?|dd|n))?",
    "longitude": r"(lon(g(itude)?)?|lng)( (deg(rees)?|dd|e))?",
    "elevation": r"(elev(ation)?|alt(itude)?)( (m|ft|feet))?( ?(asl|a s l))?",
    "height": r"(sensor )?height( (c?m|ft|feet))?",
    "variable": r"variable",
}
IS_AIR = {Quantity.TEMPERATURE: True, Quantity.NOT_AIR: False, Quantity.OTHER: False}
DAMAGED = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffd]")
LONGEST_NAME = 200
MOST_ROWS = 20_000


class SensorRow(NamedTuple):
    line: int
    sensor: str  # a column's name or a file's
    station: str
    height: float | None  # metres
    is_air: bool | None = None  # None unless its `variable` says


def loosely(name: str) -> str:
    return "".join(name.casefold().split())


def without_unit(column: str) -> str:
    return loosely(re.split(r"[(\[,]", column)[0])


@dataclass(frozen=True)
class SensorList:
    name: str  # of the file, for messages
    rows: list[SensorRow]
    coordinates: dict[str, Coordinates]  # of every station, in the file's order
    warnings: list[str]

    @cached_property
    def _exact(self) -> dict[str, SensorRow]:
        return {row.sensor: row for row in self.rows}

    @cached_property
    def _loose(self) -> dict[str, SensorRow | None]:
        """None where two rows differ only in case or spaces, and so must be matched exactly."""
        rows: dict[str, SensorRow | None] = {}
        for row in self.rows:
            rows[loosely(row.sensor)] = None if loosely(row.sensor) in rows else row
        return rows

    def row_of_file(self, names: list[str]) -> SensorRow | None:
        """`names` are the ways of writing one file's name, the fullest first."""
        rows = [*map(self._exact.get, names), *(self._loose.get(loosely(name)) for name in names)]
        return next(filter(None, rows), None)

    def rows_of_columns(self, columns: Iterable[str]) -> dict[str, SensorRow]:
        """By name; then in any case; then without the unit that follows it. Never by position."""
        lookups: tuple[Callable[[str], SensorRow | None], ...] = (
            self._exact.get,
            lambda column: self._loose.get(loosely(column)),
            lambda column: self._loose.get(without_unit(column)),
        )
        names, found = list(columns), dict[str, SensorRow]()
        for lookup in lookups:
            taken = set(found.values())
            found |= {n: row for n in names if n not in found and (row := lookup(n)) and row not in taken}
        return found


def read_sensor_list(data: bytes, name: str) -> SensorList:
    try:
        for part in unpack(data):
            refuse_garbled(part)
            if records := records_in(part.text):
                warnings = [f"{name}: {part.warning}"] if part.warning else []
                return SensorList(name, *rows_in(*records), warnings)
        raise UnreadableError("A list of sensors needs a heading with the columns sensor and station.")
    except UnreadableError as refusal:
        raise refusal.about(name) from None


Record = dict[str, str]


def records_in(text: str) -> tuple[Record, dict[int, Record]] | None:
    """The headings as written and each line's cells, both by the keys of HEADINGS."""
    lines = numbered_lines([text])[0].select("line", "text")
    if lines.height > MOST_ROWS:
        raise UnreadableError(f"The file has more than {MOST_ROWS:,} lines: is it the list of sensors?")
    rows = lines.rows()
    for delimiter in DELIMITERS:  # spaces come last, or a title could pass for the heading
        for row, (line, heading) in enumerate(rows[:LONGEST_PREAMBLE]):
            cells = split_line(heading, delimiter)
            if positions := positions_in(cells, line):
                body = ((line, split_line(text, delimiter)) for line, text in rows[row + 1 :])
                records = {n: record_in(n, own, cells, positions) for n, own in body if is_entry(own, cells)}
                return {key: cells[at] for key, at in positions.items()}, records
    return None


def positions_in(cells: list[str], line: int) -> dict[str, int]:
    """Empty unless these cells are the heading. `sensor` comes before `sensor id`, if there are both."""
    names = [words(BRACKETED.sub("", cell)) for cell in cells]
    found = {
        key: [at for at, name in enumerate(names) if name == key]
        or [at for at, name in enumerate(names) if re.fullmatch(pattern, name)]
        for key, pattern in HEADINGS.items()
    }
    if not all(found[key] for key in REQUIRED):
        return {}
    for key, (first, *others) in ((key, places) for key, places in found.items() if places):
        if others:
            both = f"{quoted(cells[first])} and {quoted(cells[others[0]])}"
            raise UnreadableError(f"Line {line}: {both} could each be the {key}. Rename one.")
    return {key: places[0] for key, places in found.items() if places}


def is_entry(cells: list[str], heading: list[str]) -> bool:
    """Neither a note nor the heading again. `#12` may be a logger's name."""
    is_note = cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
    return not is_note and cells != heading


def record_in(line: int, cells: list[str], heading: list[str], positions: dict[str, int]) -> Record:
    if any(cells[len(heading) :]):
        raise UnreadableError(
            f"Line {line} has more cells than the heading:"
            " put quotes round a name or a number that has the delimiter in it."
        )
    texts = [*cells, *[""] * len(heading)]
    return {key: as_typed(" ".join(texts[at].split())) for key, at in positions.items()}


def rows_in(headings: Record, records: dict[int, Record]) -> tuple[list[SensorRow], dict[str, Coordinates]]:
    rows: dict[str, SensorRow] = {}
    stated: dict[str, dict[int, Coordinates]] = {}
    for line, record in records.items():
        if not any(record.values()):
            continue
        for key in REQUIRED:
            if not record[key]:
                raise UnreadableError(f"Line {line} has no {key}.")
            if len(record[key]) > LONGEST_NAME or DAMAGED.search(record[key]):
                raise UnreadableError(
                    f"Line {line}: the {key} {quoted(record[key])} is too long, or has a damaged character."
                )
        if earlier := rows.get(record["sensor"]):
            raise UnreadableError(
                f"Line {line} lists {quoted(earlier.sensor)} again, after line {earlier.line}."
                " List each sensor once; where loggers share a column's name, list their files' names."
            )
        *place, height = (measure_in(record.get(k, ""), k, headings.get(k, ""), line) for k in MEASURES)
        is_air = IS_AIR.get(quantity(record.get("variable", ""), []))
        rows[record["sensor"]] = SensorRow(line, record["sensor"], record["station"], height, is_air)
        stated.setdefault(record["station"], {})[line] = Coordinates(*place)
    if not rows:
        raise UnreadableError("The file lists no sensors.")
    return list(rows.values()), {station: agreed(station, lines) for station, lines in stated.items()}
