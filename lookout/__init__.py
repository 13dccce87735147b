"""Clean air temperature records in Python: `lookout.clean("mast.csv").table`."""

from collections.abc import Sequence
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack, overload

import polars as pl

from cleaning.standalone import arguments, frames, sources
from cleaning.standalone.keywords import InputError, ReadingKeywords, library_messages, read_options
from cleaning.standalone.request import Request, clean_file
from cleaning.standalone.result import Result

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["InputError", "Result", "clean", "read"]


def read(path: str | PathLike[str], **options: Unpack[ReadingKeywords]) -> pl.DataFrame:
    """A logger file as a Polars table of `time` (UTC), `sensor` and `value` (°C).

    The options answer what the file leaves open: `column`, `unit`, `utc_offset` or `timezone`,
    `date_order` and `array`. For pandas, add `.to_pandas()`.
    """
    if not arguments.is_path(path):
        raise TypeError(f"path= takes a file's path, not {type(path).__name__}.")
    with library_messages(data_is_table=False) as warnings:
        file = sources.readings_in(arguments.source_of(path, "path"), read_options(options))
        warnings += sources.reading_warnings(file)
    return file.readings.select("time", "sensor", "value")


@overload
def clean(
    data: str | PathLike[str] | pl.DataFrame | pl.LazyFrame,
    sensors: None = None,
    labels: Any = None,
    model: str = "tower",
    live: bool = False,
    *,
    train_until: str | date | None = None,
    sentinel: float | Sequence[float] = (),
    **options: Unpack[ReadingKeywords],
) -> Result[pl.DataFrame]: ...
@overload
def clean(
    data: "pd.DataFrame | pd.Series",
    sensors: None = None,
    labels: Any = None,
    model: str = "tower",
    live: bool = False,
    *,
    train_until: str | date | None = None,
    sentinel: float | Sequence[float] = (),
    **options: Unpack[ReadingKeywords],
) -> "Result[pd.DataFrame]": ...
def clean(
    data: Any,
    sensors: None = None,
    labels: Any = None,
    model: str = "tower",
    live: bool = False,
    *,
    train_until: str | date | None = None,
    sentinel: float | Sequence[float] = (),
    **options: Unpack[ReadingKeywords],
) -> Result[Any]:
    """Train on one station's record and clean it, as the `clean` command does.

    data: a logger file's path, or a pandas or Polars table: wide, with times and a column for each
        sensor, or long, with `time`, `sensor` and `value`. pandas gives pandas back; the rest give Polars.
    labels: a path or a table of `sensor`, `start` and `end`, and optionally `kind`, `grade` and
        `other_sensor`. Training leaves out their faults and learns from those graded good.
    model: "tower" or "paper".
    live: verdicts use no later reading, as when they arrive.
    train_until: the last day or time to train on, in UTC.
    sentinel: error codes that look like temperatures, such as -53.3.
    options: as for `read`.
    """
    with library_messages(not arguments.is_path(data), not arguments.is_path(labels)) as warnings:
        if sensors is not None:
            raise InputError("sensors= describes a network, and Lookout cleans one station at a time.")
        reading = read_options(options)
        source, for_source = arguments.readings_source(data, reading, labels is not None, warnings.append)
        request = Request(
            file=source,
            reading=for_source,
            label_reading=reading,
            model=arguments.checked_model(model),
            live=live,
            labels=None if labels is None else arguments.source_of(labels, "labels"),
            train_until=arguments.last_moment(train_until),
            sentinels=arguments.sentinels_in(sentinel),
        )
        outcome = clean_file(request, progress=lambda _: None, warn=warnings.append)
    return Result(outcome, pl.DataFrame.to_pandas if frames.is_pandas(data) else pl.DataFrame.clone)
