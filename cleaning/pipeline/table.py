"""The cleaned table: the same columns for `clean`, the downloads and the API."""

import io
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cleaning.dbn.interface import Codes, Flag, Floats, Mask, Reason, Series, State, Verdicts
from stations.formats.cells import spreadsheet_safe

DISCLAIMER = (
    "Flags and estimates come from an experimental automated QA process "
    "and may be wrong or revised. Raw readings are unaltered."
)
DECIMALS = 3
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
# A spreadsheet starts a new cell after a separator, even on a line that begins with #.
FORMULA_AFTER_SEPARATOR = re.compile(r"([,;])(?=[=+@-])")


def _names(codes: type[IntEnum]) -> pl.Enum:
    return pl.Enum([code.name.lower() for code in codes if code])


SCHEMA = pl.Schema(
    {
        "time": pl.Datetime("ms", "UTC"),
        "sensor": pl.String(),
        "raw": pl.Float64(),
        "cleaned": pl.Float64(),
        "flag": pl.UInt8(),
        "state": _names(State),
        "fault_probability": pl.Float64(),
        "estimate": pl.Float64(),
        "estimate_sd": pl.Float64(),
        "reason": _names(Reason),
        "decided_by": pl.Enum(["model", "expert"]),
        "correction": pl.String(),
    }
)


def cleaned_table(
    series: Series, verdicts: Verdicts, sensors: Sequence[str], by_expert: Mask | None = None
) -> pl.DataFrame:
    """One row a cell, by time and then sensor, so that consecutive pieces join in order."""
    length, width = series.values.shape
    if len(sensors) != width:
        raise ValueError(f"{len(sensors)} names were given for {width} sensors.")
    names = pl.Series(values=sensors, dtype=pl.String).gather(np.tile(np.arange(width), length))
    return table_of_cells(np.repeat(series.times, width), names, series.values.ravel(), verdicts, by_expert)


def table_of_cells(
    seconds: NDArray[np.int64],
    sensors: pl.Series,
    raw: Floats,
    verdicts: Verdicts,
    by_expert: Mask | None = None,
) -> pl.DataFrame:
    """From a time, a sensor, a reading and a verdict for each row."""
    verdicts = Verdicts._make(array.ravel() for array in verdicts)
    deciders = np.zeros(raw.size, np.uint8) if by_expert is None else by_expert.ravel().astype(np.uint8)
    columns = {
        "time": pl.Series(seconds * 1000).cast(SCHEMA["time"]),
        "sensor": sensors,
        "raw": raw,
        "cleaned": cleaned_values(raw, verdicts),
        "flag": verdicts.flag,
        "state": _named("state", State, verdicts.state),
        "fault_probability": _rounded(verdicts.fault_probability),
        "estimate": _rounded(verdicts.estimate),
        "estimate_sd": _rounded(verdicts.estimate_sd),
        "reason": _named("reason", Reason, verdicts.reason * verdicts.refused),
        "decided_by": pl.Series(["model", "expert"], dtype=SCHEMA["decided_by"]).gather(deciders),
        "correction": pl.repeat(None, raw.size, dtype=pl.String, eager=True),
    }
    return pl.DataFrame(columns, schema=SCHEMA, nan_to_null=True)


def cleaned_values(raw: Floats, verdicts: Verdicts) -> Floats:
    """The value that is published, in every table, chart and summary: the reading, or else its estimate."""
    verdicts = Verdicts._make(array.reshape(raw.shape) for array in verdicts)
    replaced = verdicts.refused & ~verdicts.keeps(raw) | (verdicts.flag == Flag.MISSING.value)
    values = raw.astype(np.float64)
    values[replaced] = _rounded(verdicts.estimate[replaced])
    return values


def _rounded(values: np.ndarray) -> np.ndarray:
    # Adding zero turns -0.0 into 0.0.
    return np.round(values.astype(np.float64), DECIMALS) + 0.0


def _named(column: str, kind: type[IntEnum], codes: Codes) -> pl.Series:
    names = [code.name.lower() if code else None for code in kind]
    return pl.Series(names, dtype=SCHEMA[column]).gather(codes)


def note_lines(notes: Iterable[str]) -> str:
    """Notes as `#` lines, which nothing in a note can leave or turn into a formula."""
    lines = (" ".join(line.split()) for note in notes for line in note.splitlines())
    # An open double quote would make a CSV reader swallow the lines that follow.
    texts = (FORMULA_AFTER_SEPARATOR.sub(r"\1 ", line).replace('"', "'") for line in lines)
    return "".join(f"# {text}\n" for text in texts)


def csv_rows(table: pl.DataFrame, header: bool) -> bytes:
    """A cleaned table, or a piece of one, as UTF-8 CSV."""
    texts = [column for column in ("sensor", "station") if column in table]
    names = [name for column in texts for name in table[column].unique()]
    unsafe = {name: safe for name in names if (safe := spreadsheet_safe(name)) != name}
    if unsafe:
        table = table.with_columns(pl.col(texts).replace(unsafe))
    # Formatting a time is the slowest part, so sensors that share one share the work.
    times = table["time"].unique().sort()
    stamps = times.dt.strftime(TIME_FORMAT).gather(times.search_sorted(table["time"]))
    buffer = io.BytesIO()
    if "correction" in table:  # it may name a sensor that is not in the table
        names += table["correction"].drop_nulls().unique().to_list()
    # Outside quotes, a reader that skips the notes would take the rest of the row for one.
    quoting: Literal["non_numeric", "necessary"] = "non_numeric" if "#" in "".join(names) else "necessary"
    table = table.with_columns(time=stamps)
    table.write_csv(buffer, include_header=header, quote_style=quoting)
    return buffer.getvalue()
