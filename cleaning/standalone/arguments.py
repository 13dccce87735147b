"""From the arguments of `lookout.clean` to a request."""

import math
import os
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from cleaning.dbn.registry import MODEL_NAMES
from cleaning.standalone import frames
from cleaning.standalone.keywords import listed
from cleaning.standalone.sources import Source
from stations.clock import parse_moment
from stations.formats import ReadOptions, UnreadableError


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def source_of(data: Any, argument: str) -> Source:
    if is_path(data):
        return Path(data).expanduser()
    return frames.in_memory(frames.to_polars(data, argument), f"the {argument} table")


def readings_source(data: Any, options: ReadOptions) -> Source:
    """A table's times that have a zone are moments, which no clock option should move."""
    if is_path(data):
        return source_of(data, "data")
    frame = frames.to_polars(data, "data")
    if frames.has_zone(frame) and (options.utc_offset or options.timezone):
        raise UnreadableError(
            "The table's times already have a zone. Leave out --utc-offset and --timezone,"
            " or remove the zone if it is wrong."
        )
    return source_of(frame, "data")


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
