"""Corrected readings on a sensor's rows, and what was logged there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.pipeline.correcting import Readings, nearest
from cleaning.pipeline.layout import OwnRows, laid_on_grid
from stations.schedule import Seconds

MOVED_AWAY = "moved away"


class Originals(NamedTuple):
    """Those of a sensor's rows that a correction has changed, in order of time."""

    seconds: Seconds
    logged: Floats
    notes: np.ndarray  # of strings

    @classmethod
    def joined(cls, parts: Sequence["Originals"]) -> "Originals":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def among(self, seconds: Seconds) -> "Originals":
        """`seconds` are consecutive rows of the same sensor."""
        first, stop = self.seconds.searchsorted([seconds[0], seconds[-1] + 1]) if len(seconds) else (0, 0)
        return Originals._make(array[first:stop] for array in self)


UNCORRECTED = Originals(np.zeros(0, np.int64), np.zeros(0), np.zeros(0, object))


def on_rows(rows: OwnRows, readings: Readings) -> tuple[OwnRows, Originals]:
    """The rows stay as the logger made them. Each takes the nearest reading within half a step."""
    values, notes = np.full(len(rows.raw), np.nan), np.full(len(rows.raw), "", object)
    if len(rows.raw):
        targets = nearest(rows.seconds, readings.seconds)
        apart = np.abs(rows.seconds[targets] - readings.seconds)
        order = apart.argsort(kind="stable")
        order = order[2 * apart[order] <= rows.steps[targets[order]]]
        filled, winners = np.unique(targets[order], return_index=True)
        values[filled], notes[filled] = readings.values[order[winners]], readings.notes[order[winners]]
    notes[np.isnan(values) & ~np.isnan(rows.raw) & (notes == "")] = MOVED_AWAY
    changed = notes != ""
    originals = Originals(rows.seconds[changed], rows.raw[changed], notes[changed])
    # Gaps have been filled and made, so another row of a slot may now be the one that the model takes.
    is_laid = laid_on_grid(rows.seconds, rows.slots, ~np.isnan(values))
    return rows._replace(raw=values, is_laid=is_laid), originals
