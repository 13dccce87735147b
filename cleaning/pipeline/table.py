"""The cleaned table: the same columns for `clean`, the downloads and the API."""

import io
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Literal

import numpy as np
import polars as pl

from cleaning.dbn.interface import Codes, Flag, Mask, Reason, Series, State, Verdicts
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
    }
)


def cleaned_table(
    series: Series, verdicts: Verdicts, sensors: Sequence[str], by_expert: Mask | None = None
) -> pl.DataFrame:
    """One row a cell, by time and then sensor, so that consecutive pieces join in order."""
    length, width = series.values.shape
    if len(sensors) != width:
        raise ValueError(f"{len(sensors)} names were given for {width} sensors.")
    estimate = _rounded(verdicts.estimate)
    replaced = (
        verdicts.refused & (verdicts.reason != Reason.DISAGREE) | (verdicts.flag == Flag.MISSING)
    ).ravel()
    raw = series.values.ravel()
    deciders = np.zeros(raw.size, np.uint8) if by_expert is None else by_expert.ravel().astype(np.uint8)
    columns = {
        "time": pl.Series(np.repeat(series.times * 1000, width)).cast(SCHEMA["time"]),
        "sensor": pl.Series(values=sensors, dtype=pl.String).gather(np.tile(np.arange(width), length)),
        "raw": raw,
        "cleaned": np.where(replaced, estimate, raw),
        "flag": verdicts.flag.ravel(),
        "state": _named("state", State, verdicts.state),
        "fault_probability": _rounded(verdicts.fault_probability),
        "estimate": estimate,
        "estimate_sd": _rounded(verdicts.estimate_sd),
        "reason": _named("reason", Reason, verdicts.reason),
        "decided_by": pl.Series(["model", "expert"], dtype=SCHEMA["decided_by"]).gather(deciders),
    }
    return pl.DataFrame(columns, schema=SCHEMA, nan_to_null=True)


def _rounded(values: np.ndarray) -> np.ndarray:
    # Adding zero turns -0.0 into 0.0.
    return np.round(values.ravel().astype(np.float64), DECIMALS) + 0.0


def _named(column: str, kind: type[IntEnum], codes: Codes) -> pl.Series:
    names = [code.name.lower() if code else None for code in kind]
    return pl.Series(names, dtype=SCHEMA[column]).gather(codes.ravel())


def note_lines(notes: Iterable[str]) -> str:
    """Notes as `#` lines, which nothing in a note can leave or turn into a formula."""
    lines = (" ".join(line.split()) for note in notes for line in note.splitlines())
    # An open double quote would make a CSV reader swallow the lines that follow.
    texts = (FORMULA_AFTER_SEPARATOR.sub(r"\1 ", line).replace('"', "'") for line in lines)
    return "".join(f"# {text}\n" for text in texts)


def csv_rows(table: pl.DataFrame, header: bool) -> bytes:
    """A cleaned table, or a piece of one, as UTF-8 CSV."""
    names = table["sensor"].unique().to_list()
    unsafe = {name: safe for name in names if (safe := spreadsheet_safe(name)) != name}
    if unsafe:
        table = table.with_columns(pl.col("sensor").replace(unsafe))
    # Formatting a time is the slowest part, so sensors that share one share the work.
    stamps = table["time"].rle().struct.field("value").dt.strftime(TIME_FORMAT)
    buffer = io.BytesIO()
    # Outside quotes, a reader that skips the notes would take the rest of the row for one.
    quoting: Literal["non_numeric", "necessary"] = "non_numeric" if "#" in "".join(names) else "necessary"
    table = table.with_columns(time=stamps.gather(table["time"].rle_id()))
    table.write_csv(buffer, include_header=header, quote_style=quoting)
    return buffer.getvalue()
