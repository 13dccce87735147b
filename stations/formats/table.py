"""A table of text cells with what is known of it, which each step of reading adds to."""

import re
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from stations.formats.splitting import separated, without
from stations.formats.types import Origin, Skipped

SAMPLE_ROWS = 200
CELLS_AT_ONCE = 150_000
LEAST_ROWS_AT_ONCE = 5000
LONGEST_QUOTE = 40


@dataclass(eq=False)
class Field:
    index: int
    name: str
    notes: list[str] = field(default_factory=list)  # cells under the name, and its line in a legend
    unit: str = ""  # C, F or K, where the format fixes it
    wanted: bool | None = None  # where the format says whether this is an air temperature
    why_not: str = ""  # if it is not wanted, though its name suggests it
    faulty: pl.Expr | None = None  # the source's own verdict on each row
    measured: pl.Expr | None = None  # false where the source filled a gap
    scale: float | None = None  # where the format fixes it
    unit_is_open: bool = False  # the format has whole °F in some files, and tenths of °C in others
    shift: float = 0
    packed: str = ""  # a pattern for the number, in cells that hold more
    respelled: Callable[[pl.Expr], pl.Expr] | None = None

    @property
    def cells(self) -> pl.Expr:
        """For `Table.select` and `Table.batches`."""
        cells = pl.col("cells").list.get(self.index, null_on_oob=True).fill_null("").str.strip_chars()
        return self.respelled(cells) if self.respelled else cells

    @property
    def heading(self) -> str:
        return " ".join([self.name, *self.notes])


@dataclass
class Table:
    """Cells take several times the memory of their lines, so rows are split only a batch at a time."""

    rows: pl.DataFrame  # `line`, `text`, and `joined`: the cells, with `separator` between them
    fields: list[Field]
    preamble: list[str]  # every line above the first row
    delimiter: str
    named: bool
    separator: str = ""
    ends_mid_line: bool = False
    format: str = "Table"
    zone: str = ""
    date_order: str = ""
    order_used: str = ""  # if its dates are spelled so that the order matters
    time_fields: list[Field] = field(default_factory=list)
    value_fields: list[Field] = field(default_factory=list)  # if not all go with these times
    keys: list[Field] = field(default_factory=list)  # the columns that name each row's sensor
    units: pl.Expr | None = None  # of each row's temperatures
    offsets: pl.Expr | None = None  # of each row's clock, in minutes
    height: pl.Expr | None = None  # of each row's sensor, in metres
    missing: float | None = None  # the format's mark for a gap, which is no fault
    whole_rows: bool = False  # a row with too few cells is damaged
    ends_every_line: bool = False  # so a line with no ending is unfinished
    ours: bool = False  # in Lookout's own form, so every row is meant
    origin: Origin = field(default_factory=Origin)
    statistic: str = ""  # of the columns whose headings name none
    interval: int | None = None  # seconds that a row covers
    stamps_ends: bool = False  # even a bare date is the end of its row's interval
    known: frozenset[str] = frozenset()  # the names that the station has sensors for
    skipped: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _sampled: weakref.ref[pl.DataFrame] | None = None
    _sample: list[list[str]] = field(default_factory=list)

    def find(self, pattern: str) -> Field | None:
        return next((f for f in self.fields if re.fullmatch(pattern, f.name, re.IGNORECASE)), None)

    def has(self, *patterns: str) -> bool:
        return all(map(self.find, patterns))

    def split(self, texts: pl.Series, delimiter: str) -> None:
        """Takes the rows' cells from these lines."""
        joined, self.separator = separated(texts, delimiter)
        self.rows = self.rows.with_columns(joined=joined)

    def batches(self) -> Iterator[pl.DataFrame]:
        """The rows, with their `cells`."""
        size = max(CELLS_AT_ONCE // len(self.fields), LEAST_ROWS_AT_ONCE)
        for start in range(0, self.rows.height or 1, size):
            batch = self.rows.slice(start, size)
            yield batch.with_columns(cells=batch["joined"].str.split(self.separator))

    def select(self, *columns: pl.Expr | str, **named: pl.Expr) -> pl.DataFrame:
        return pl.concat((batch.select(*columns, **named) for batch in self.batches()), rechunk=False)

    def column(self, field: Field) -> pl.Series:
        return self.select(field.cells).to_series()

    def widths(self) -> pl.Series:
        return self.rows["joined"].str.count_matches(self.separator, literal=True) + 1

    def slice(self, start: int, length: int | None = None) -> "Table":
        return replace(self, rows=self.rows.slice(start, length))

    def sampled_rows(self) -> list[list[str]]:
        if not self._sampled or self._sampled() is not self.rows:
            self._sampled, joined = weakref.ref(self.rows), self.rows["joined"]
            every = range(0, len(joined), len(joined) // SAMPLE_ROWS | 1)
            self._sample = [joined[row].split(self.separator) for row in every]
        return self._sample

    def sample(self, field: Field) -> list[str]:
        """Cells that are not blank, from all through the table."""
        cells = [row[field.index].strip() for row in self.sampled_rows() if field.index < len(row)]
        if field.respelled:
            cells = (
                pl.select(field.respelled(pl.lit(pl.Series(cells, dtype=pl.String)))).to_series().to_list()
            )
        return list(filter(None, cells))

    def starts_like(self, row: re.Pattern[str]) -> bool:
        """Whether one of the first rows matches; the very first may be damaged."""
        return any(row.match(text.strip()) for text in self.rows["text"].head(3))

    def distinct(self, field: Field) -> set[str]:
        in_rows = field.cells.filter(pl.col("cells").list.len() > 1)
        return set(self.select(in_rows.unique()).to_series()) - {"", field.name}

    def varying(self, *patterns: str) -> list[Field]:
        return [found for found in map(self.find, patterns) if found and len(self.distinct(found)) > 1]

    def sole_value(self, pattern: str) -> str:
        """What a column holds, if it holds nothing else."""
        found = self.find(pattern)
        if not found or len(set(self.sample(found))) != 1:
            return ""
        cells = self.distinct(found)
        return cells.pop() if len(cells) == 1 else ""

    def name_fields(self, names: list[str]) -> None:
        for unnamed, name in zip(self.fields, names, strict=False):
            unnamed.name = name
        self.named = True

    def want_only(self, pattern: str, unit: str = "") -> None:
        for candidate in self.fields:
            candidate.wanted = bool(re.fullmatch(pattern, candidate.name, re.IGNORECASE))
            candidate.unit = unit

    def skip(self, condition: pl.Expr | pl.Series, reason: str) -> None:
        """Drop rows and report them, unless they are comments."""
        mask = condition if isinstance(condition, pl.Series) else self.rows.select(condition).to_series()
        if mask.any():
            mask = mask.fill_null(False)
            lines = self.rows.filter(mask).filter(~pl.col("text").str.contains(r'^\s*"?#'))["line"]
            self.skipped += [Skipped(line, reason) for line in lines]
            self.rows = without(self.rows, mask)


def unnamed_fields(width: int) -> list[Field]:
    return [Field(index, f"column {index + 1}") for index in range(width)]


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: LONGEST_QUOTE + 1])
    return f"“{text[:LONGEST_QUOTE]}…”" if len(text) > LONGEST_QUOTE else f"“{text}”"
