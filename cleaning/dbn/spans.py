"""Stretches of time. Nothing here loads the compiler, so pages may use it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Mask

OPEN = 2**53  # the end of what was still going at the last reading


def runs(mask: Mask) -> NDArray[np.int64]:
    """(first, stop) of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def covered(times: NDArray[np.int64], spans: Iterable[Sequence[int]]) -> Mask:
    """Which of the sorted times lie in a span, both ends included."""
    inside = np.zeros(len(times), bool)
    for start, end in spans:
        inside[times.searchsorted(start) : times.searchsorted(end, "right")] = True
    return inside
