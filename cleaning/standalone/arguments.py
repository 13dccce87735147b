"""From the arguments of `lookout.clean` to a request."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from cleaning.dbn.registry import MODEL_NAMES
from cleaning.standalone import frames
from cleaning.standalone.keywords import listed
from cleaning.standalone.sources import Source
from stations.clock import parse_moment
from stations.formats import ReadOptions, UnreadableError
from stations.formats.vocabulary import Quantity, quantity


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def is_paths(data: object) -> bool:
    """One, or a list of them."""
    return is_path(data) or (isinstance(data, list | tuple) and all(map(is_path, data)))


def source_of(data: Any, argument: str) -> Source:
    if is_path(data):
        return Path(data).expanduser()
    return frames.in_memory(frames.to_polars(data, argument), f"the {argument} table")


def readings_sources(
    data: Any, options: ReadOptions, has_labels: bool, has_sensors: bool, warn: Callable[[str], None]
) -> tuple[list[Source], ReadOptions]:
    """Times that have a zone are moments, which no clock option moves. It can only describe the labels."""
    if is_paths(data):
        if not (paths := [data] if is_path(data) else data):
            raise UnreadableError("data= is an empty list: no file was given.")
        return [source_of(path, "data") for path in paths], options
    frame = frames.with_times(frames.to_polars(data, "data"), warn)
    if frames.has_zone(frame) and (options.utc_offset or options.timezone):
        if not has_labels:
            raise UnreadableError(
                "The table's times already have a zone. Leave out --utc-offset and --timezone,"
                " or remove the zone if it is wrong."
            )
        options = replace(options, utc_offset="", timezone="")
    return [source_of(frame if options.columns or has_sensors else _air_only(frame, warn), "data")], options


def _air_only(frame: pl.DataFrame, warn: Callable[[str], None]) -> pl.DataFrame:
    """The reader trusts `time,sensor,value` to be Lookout's own, but a melted table may hold anything."""
    if {name.lower() for name in frame.columns} != {"time", "sensor", "value"} or "sensor" not in frame:
        return frame
    sensors = frame["sensor"].cast(pl.String)
    names = sensors.drop_nulls().unique(maintain_order=True)
    others = [name for name in names if quantity(name, []) in (Quantity.NOT_AIR, Quantity.OTHER)]
    if not 0 < len(others) < len(names):
        return frame
    warn(f"Not read (choose with --column): {', '.join(others)}.")
    return frame.filter(~sensors.is_in(others))


def checked_model(name: str) -> str:
    if name not in MODEL_NAMES:
        raise UnreadableError(f"model= takes {' or '.join(map(repr, MODEL_NAMES))}, not “{name}”.")
    return name


def last_moment(until: str | date | None) -> datetime | None:
    try:
        return None if until is None else parse_moment(str(until), UTC, is_end=True)
    except ValueError as error:
        raise UnreadableError(f"train_until=: {error}") from None


def sentinels_in(given: object) -> tuple[float, ...]:
    try:
        values = tuple(map(float, listed(given)))
    except (TypeError, ValueError):
        values = (math.nan,)
    if not all(map(math.isfinite, values)):
        raise UnreadableError(f"sentinel= takes a number or a list of numbers, not “{given}”.")
    return values
