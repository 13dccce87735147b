"""pandas and Polars tables, in and out. pandas is loaded only if the caller has loaded it."""

import sys
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING, Any

import polars as pl

from cleaning.standalone.outcome import counted
from cleaning.standalone.sources import InMemory
from stations.formats import UnreadableError
from stations.formats.long_tables import names_station
from stations.formats.stamps import is_stamp

if TYPE_CHECKING:
    import pandas as pd

LOCAL_TIME = "%Y-%m-%dT%H:%M:%S%.f"
NAME_COLUMNS = ("sensor", "other_sensor", "partner")


def is_pandas(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, pandas.DataFrame | pandas.Series)


def to_polars(data: Any, argument: str) -> pl.DataFrame:
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return data.lazy().collect()
    if not is_pandas(data):
        raise TypeError(f"{argument}= takes a path, or a pandas or Polars table, not {type(data).__name__}.")
    frame = data.to_frame("value" if data.name is None else data.name) if data.ndim == 1 else data
    columns = [*_index_columns(frame), *frame.items()]
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name, _ in columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise UnreadableError(f"{argument}= has two columns called “{repeated[0]}”: rename one.")
    return pl.DataFrame({name: _column(cells) for name, (_, cells) in zip(names, columns, strict=True)})


def _index_columns(frame: "pd.DataFrame") -> Iterator[tuple[Hashable, "pd.Series[Any]"]]:
    """A level with no name is taken for the times, or beside them for the sensors. Row labels are neither."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    taken = {*frame.columns, *frame.index.names}
    for level in levels:
        name = level.name
        if name is None and _holds_times(level):
            name = "time" if "time" not in taken else None
        elif name is None and len(levels) > 1 and frame.shape[1] == 1:
            name = "sensor" if "sensor" not in taken else None
        if name is not None and name not in frame.columns:
            taken.add(name)
            yield name, level.to_series()


def _holds_times(level: "pd.Index[Any]") -> bool:
    return level.dtype.kind not in "iuf" and any(
        is_stamp(str(cell)) for cell in level[:: len(level) // 5 + 1]
    )


def _column(cells: "pd.Series[Any]") -> pl.Series:
    if cells.dtype.kind == "M" and cells.dt.tz is not None:
        return pl.from_pandas(cells.dt.tz_convert("UTC"))
    # Objects can be anything, such as numbers mixed with "NAN". As text, the reader deals with each.
    return pl.from_pandas(cells if cells.dtype.kind in "Mfiub" else cells.astype("string"))


def has_zone(frame: pl.DataFrame) -> bool:
    zones = [dtype.time_zone for dtype in frame.dtypes if isinstance(dtype, pl.Datetime)]
    return bool(zones) and all(zones)


def with_times(frame: pl.DataFrame, warn: Callable[[str], None]) -> pl.DataFrame:
    """The reader finds a heading by the times under it, which rows without one would hide."""
    times = [name for name, dtype in frame.schema.items() if isinstance(dtype, pl.Datetime | pl.Date)]
    timed = frame.filter(pl.any_horizontal(pl.col(times).is_not_null())) if times else frame
    if len(timed) < len(frame):
        warn(f"Left out, having no time: {counted(len(frame) - len(timed), 'row')}.")
    return timed


def in_memory(frame: pl.DataFrame, name: str) -> InMemory:
    text = frame.select(_as_cells(column) for column in frame)
    return InMemory(name, text.write_csv(datetime_format=LOCAL_TIME).encode())


def _as_cells(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        return column.dt.convert_time_zone("UTC").dt.strftime(f"{LOCAL_TIME}Z")
    if column.dtype.is_float():
        column = column.fill_nan(None)
        # pandas makes floats of whole numbers that have a blank among them, and 102.0 names no sensor.
        is_name = column.name in NAME_COLUMNS or names_station(column.name)
        return column.cast(pl.Int64, strict=False) if is_name and (column == column.round()).all() else column
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        return pl.Series(column.name, [None] * len(column), pl.String)  # neither a time nor a temperature
    # The reader takes a row to be one line.
    return column.str.replace_all(r"[\r\n]+", " ") if column.dtype == pl.String else column
