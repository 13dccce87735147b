"""Reading a file for its origin, before it is known whose answers apply to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_file

CLOCK_OPTIONS = ("utc_offset", "timezone")
HEAD_BYTES = 128 * 1024
# Any answer will do for finding the origin. Readings that were got with these are never stored.
STAND_INS: dict[str, tuple[Any, ...]] = {
    "utc_offset": ("+00:00",),
    "date_order": ("dmy", "mdy", "ymd"),
    "unit": ("C",),
    "scale": ("1",),
}


@dataclass
class Source:
    """A file's bytes, which are not read twice running with the same options."""

    data: bytes
    name: str
    latest: dict[ReadOptions, LoggerFile] = field(default_factory=dict)
    refusals: dict[ReadOptions, UnreadableError] = field(default_factory=dict)

    known: frozenset[str] = frozenset()

    def know(self, names: frozenset[str]) -> None:
        if names != self.known:
            self.known, self.latest, self.refusals = names, {}, {}

    def read(self, options: ReadOptions) -> LoggerFile:
        if refusal := self.refusals.get(options):
            raise UnreadableError(str(refusal), refusal.option)
        if options not in self.latest:
            self.latest.clear()
            try:
                self.latest[options] = read_file(self.data, options, self.name, known=self.known)
            except UnreadableError as error:
                # A copy, since the traceback holds the whole parsed table.
                self.refusals[options] = UnreadableError(str(error), error.option)
                raise
        return replace(self.latest[options], warnings=list(self.latest[options].warnings))


def whole_lines(data: bytes) -> bytes:
    """Enough of a file's beginning to show its origin and its interval."""
    return data[: data.rfind(b"\n", 0, HEAD_BYTES) + 1] if len(data) > HEAD_BYTES else data


def probe(source: Source, options: ReadOptions, likely: Mapping[str, Any]) -> LoggerFile | None:
    """None if no answers make it readable. `likely` ones are tried first, which may save a second reading."""
    try:
        return source.read(options)
    except UnreadableError as refusal:
        asked = CLOCK_OPTIONS if refusal.option in CLOCK_OPTIONS else (refusal.option,)
    if any(getattr(options, key, True) for key in asked):
        return None
    tries = [(key, likely[key]) for key in asked if likely.get(key)]
    tries += [(key, value) for key in asked for value in STAND_INS.get(key, ())]
    for key, value in tries:
        answer: dict[str, Any] = {key: tuple(value) if key == "columns" else value}
        if file := probe(source, replace(options, **answer), likely):
            return file
    return None
