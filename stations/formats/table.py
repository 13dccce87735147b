"""A table of text cells with what is known of it, which each step of reading adds to."""

import re
from dataclasses import dataclass, field

import polars as pl

from stations.formats.types import Origin, Skipped

SAMPLE_ROWS = 200
LONGEST_QUOTE = 40


@dataclass(eq=False)
class Field:
    index: int
    name: str
    notes: list[str] = field(default_factory=list)  # cells under the name, and its line in a legend
    unit: str = ""  # C, F or K, where the format fixes it
    wanted: bool | None = None  # where the format says whether this is an air temperature
    faulty: pl.Expr | None = None  # the source's own verdict on each row
    scale: float = 1
    shift: float = 0
    packed: str = ""  # a pattern for the number, in cells that hold more

    @property
    def cells(self) -> pl.Expr:
        return pl.col("cells").list.get(self.index, null_on_oob=True).fill_null("").str.strip_chars()

    @property
    def heading(self) -> str:
        return " ".join([self.name, *self.notes])


@dataclass
class Table:
    rows: pl.DataFrame  # line, text, and a list of cells
    fields: list[Field]
    preamble: list[str]  # every line above the first row
    delimiter: str
    named: bool
    ends_mid_line: bool = False
    format: str = "Table"
    zone: str = ""
    date_order: str = ""
    order_used: str = ""  # if its dates are spelled so that the order matters
    time_fields: list[Field] = field(default_factory=list)
    value_fields: list[Field] = field(default_factory=list)  # if not all go with these times
    sensor_field: Field | None = None
    height: pl.Expr | None = None  # of each row's sensor, in metres
    missing: float | None = None  # the file's own mark for no value
    whole_rows: bool = False  # a row with too few cells is damaged
    ends_every_line: bool = False  # so a line with no ending is unfinished
    ours: bool = False  # in Lookout's own form, so every row is meant
    origin: Origin = field(default_factory=Origin)
    statistic: str = ""  # of the columns whose headings name none
    interval: int | None = None  # seconds that a row covers
    stamps_ends: bool = False  # even a bare date is the end of its row's interval
    skipped: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _sampled: pl.DataFrame | None = None
    _sample: list[list[str]] = field(default_factory=list)

    def find(self, pattern: str) -> Field | None:
        return next((f for f in self.fields if re.fullmatch(pattern, f.name, re.IGNORECASE)), None)

    def has(self, *patterns: str) -> bool:
        return all(map(self.find, patterns))

    def column(self, field: Field) -> pl.Series:
        return self.rows.select(field.cells).to_series()

    def sample(self, field: Field) -> list[str]:
        """Cells that are not blank, from all through the table."""
        if self._sampled is not self.rows:
            self._sampled = self.rows
            self._sample = self.rows["cells"].gather_every(self.rows.height // SAMPLE_ROWS | 1).to_list()
        cells = (row[field.index].strip() for row in self._sample if field.index < len(row))
        return list(filter(None, cells))

    def sole_value(self, pattern: str) -> str:
        """What a column holds, if it holds nothing else."""
        found = self.find(pattern)
        if not found or len(set(self.sample(found))) != 1:
            return ""
        cells = set(self.column(found).unique()) - {""}
        return cells.pop() if len(cells) == 1 else ""

    def name_fields(self, names: list[str]) -> None:
        for unnamed, name in zip(self.fields, names, strict=False):
            unnamed.name = name
        self.named = True

    def want_only(self, pattern: str) -> None:
        for candidate in self.fields:
            candidate.wanted = bool(re.fullmatch(pattern, candidate.name, re.IGNORECASE))

    def skip(self, condition: pl.Expr | pl.Series, reason: str) -> None:
        """Drop rows and report them, unless they are comments."""
        dropped = self.rows.filter(condition)
        if dropped.height:
            lines = dropped.filter(~pl.col("text").str.contains(r'^\s*"?#'))["line"]
            self.skipped += [Skipped(line, reason) for line in lines]
            self.rows = self.rows.remove(condition)


def unnamed_fields(width: int) -> list[Field]:
    return [Field(index, f"column {index + 1}") for index in range(width)]


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: LONGEST_QUOTE + 1])
    return f"“{text[:LONGEST_QUOTE]}…”" if len(text) > LONGEST_QUOTE else f"“{text}”"
