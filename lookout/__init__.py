"""Clean air temperature records in Python: `lookout.clean("mast.csv").table`."""

from collections.abc import Sequence
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack, overload

import polars as pl

from cleaning.standalone import arguments, frames, sources
from cleaning.standalone.keywords import InputError, ReadingKeywords, library_messages, read_options
from cleaning.standalone.network.request import clean_request
from cleaning.standalone.request import Request
from cleaning.standalone.result import Result

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["InputError", "Result", "clean", "read"]


def read(path: str | PathLike[str], **options: Unpack[ReadingKeywords]) -> pl.DataFrame:
    """A logger file as a Polars table of `time` (UTC), `sensor` and `value` (°C).

    The options answer what the file leaves open: `column`, `unit`, `scale`, `utc_offset` or `timezone`,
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
    data: str | PathLike[str] | Sequence[str | PathLike[str]] | pl.DataFrame | pl.LazyFrame,
    sensors: Any = None,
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
    sensors: Any = None,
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
    sensors: Any = None,
    labels: Any = None,
    model: str = "tower",
    live: bool = False,
    *,
    train_until: str | date | None = None,
    sentinel: float | Sequence[float] = (),
    **options: Unpack[ReadingKeywords],
) -> Result[Any]:
    """Train on the record of a station or a network, and clean it, as the `clean` command does.

    data: a logger file's path, a list of paths, or a pandas or Polars table: wide, with times and a column
        for each sensor, or long, with `time`, `sensor` and `value`. pandas gives pandas back; the rest
        give Polars.
    sensors: a path or a table of `sensor` (a column's name or a file's) and `station`, and optionally
        `latitude`, `longitude`, `elevation`, `height` and `variable`. Without it, each file is one
        station, unless it is a long table with a column such as `station` or `site`.
    labels: a path or a table of `sensor`, `start` and `end`, and optionally `kind`, `grade`,
        `other_sensor` and `station`. They override the model's verdicts, and it learns from them.
    model: "tower" or "paper".
    live: verdicts use no later reading, as when they arrive.
    train_until: the last day or time to train on, in UTC.
    sentinel: error codes that look like temperatures, such as -53.3.
    options: as for `read`.
    """
    sensors_file = (
        sources.name_of(arguments.source_of(sensors, "sensors")) if arguments.is_path(sensors) else ""
    )
    with library_messages(
        not arguments.is_paths(data), not arguments.is_path(labels), sensors_file
    ) as warnings:
        reading = read_options(options)
        (first, *others), for_source = arguments.readings_sources(
            data, reading, labels is not None, sensors is not None, warnings.append
        )
        request = Request(
            file=first,
            other_files=tuple(others),
            sensors=None if sensors is None else arguments.source_of(sensors, "sensors"),
            reading=for_source,
            label_reading=reading,
            model=arguments.checked_model(model),
            live=live,
            labels=None if labels is None else arguments.source_of(labels, "labels"),
            train_until=arguments.last_moment(train_until),
            sentinels=arguments.sentinels_in(sentinel),
        )
        outcome = clean_request(request, lambda _: None, warnings.append)
    return Result(outcome, pl.DataFrame.to_pandas if frames.is_pandas(data) else pl.DataFrame.clone)
