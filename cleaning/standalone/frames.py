"""pandas and Polars tables, in and out. pandas is loaded only if the caller has loaded it."""

import sys
from typing import TYPE_CHECKING, Any

import polars as pl

from cleaning.standalone.sources import InMemory

if TYPE_CHECKING:
    import pandas as pd

LOCAL_TIME = "%Y-%m-%dT%H:%M:%S%.f"


def is_pandas(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, pandas.DataFrame | pandas.Series)


def to_polars(data: Any, argument: str) -> pl.DataFrame:
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return data.lazy().collect()
    if not is_pandas(data):
        raise TypeError(f"{argument}= takes a path, or a pandas or Polars table, not {type(data).__name__}.")
    frame = data.to_frame("value" if data.name is None else data.name) if data.ndim == 1 else data
    # An index of plain row numbers is no column; one of times or of names is.
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = [
        ("time" if level.name is None else level.name, level.to_series())
        for level in levels
        if level.dtype.kind not in "iu" and level.name not in frame.columns
    ]
    columns += list(frame.items())
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name, _ in columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{argument}= has two columns called “{repeated[0]}”: rename one.")
    return pl.DataFrame({name: _column(cells) for name, (_, cells) in zip(names, columns, strict=True)})


def _column(cells: "pd.Series[Any]") -> pl.Series:
    if cells.dtype.kind == "M" and cells.dt.tz is not None:
        return pl.from_pandas(cells.dt.tz_convert("UTC"))
    # Objects can be anything, such as numbers mixed with "NAN". As text, the reader deals with each.
    return pl.from_pandas(cells if cells.dtype.kind in "Mfiub" else cells.astype("string"))


def has_zone(frame: pl.DataFrame) -> bool:
    return any(isinstance(dtype, pl.Datetime) and dtype.time_zone for dtype in frame.dtypes)


def in_memory(frame: pl.DataFrame, name: str) -> InMemory:
    text = frame.select(_as_cells(column) for column in frame)
    return InMemory(name, text.write_csv(datetime_format=LOCAL_TIME).encode())


def _as_cells(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        return column.dt.convert_time_zone("UTC").dt.strftime(f"{LOCAL_TIME}Z")
    if column.dtype.is_float():
        return column.fill_nan(None)
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        raise ValueError(f"The column “{column.name}” holds {column.dtype}, not times, numbers or text.")
    # The reader takes a row to be one line.
    return column.str.replace_all(r"[\r\n]+", " ") if column.dtype == pl.String else column
