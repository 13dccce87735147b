"""Choosing the few readings that draw the same chart as all of them."""

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.spans import runs

Rows = NDArray[np.intp]


def thin(values: Floats, buckets: int, flagged: Mask | None = None) -> Rows:
    """Rows of one sensor to draw, in order: a handful for each of `buckets` equal spans of time.

    Each bucket keeps its lowest and highest reading, and apart from those its lowest and highest
    flagged one, so an error code hides no weather. A gap as wide as a bucket keeps a NaN, which
    breaks the line, and the readings on either side. A narrower gap would not be seen.
    """
    length = len(values)
    if length <= 2 * buckets:
        return np.arange(length)
    width = -(-length // buckets)
    present = ~np.isnan(values)
    groups = [present] if flagged is None else [present & ~flagged, present & flagged]
    extremes = [_extremes(values, group, width) for group in groups]
    return np.unique(np.concatenate([[0, length - 1], _gap_edges(present, width), *extremes]))


def _extremes(values: Floats, chosen: Mask, width: int) -> Rows:
    padding = -len(values) % width
    candidates = np.append(chosen, np.zeros(padding, bool)).reshape(-1, width)
    used = np.flatnonzero(candidates.any(axis=1))  # often few, as for flagged readings
    whole = used[used < len(values) // width]
    by_bucket = np.empty((len(used), width), values.dtype)
    values[: len(values) // width * width].reshape(-1, width).take(whole, 0, by_bucket[: len(whole)], "clip")
    by_bucket[len(whole) :, : width - padding] = values[len(values) + padding - width :]
    others = ~candidates[used]
    by_bucket[others] = np.inf
    lowest = by_bucket.argmin(axis=1)
    by_bucket[others] = -np.inf
    return (width * used + np.array([lowest, by_bucket.argmax(axis=1)])).ravel()


def _gap_edges(present: Mask, width: int) -> Rows:
    firsts, stops = runs(~present).T
    wide = stops - firsts >= width
    return np.concatenate([firsts[wide] - 1, firsts[wide], stops[wide]]).clip(0, len(present) - 1)
