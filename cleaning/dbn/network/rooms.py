"""Spells that look like a room. They are not lent, since loggers are often indoors all together."""

import numpy as np

from cleaning.dbn.network.tracks import Span, Track
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.survey.indoors import INDOORS
from stations.clock import HOUR

STRIDE = 2 * HOUR
SHORTEST = 18 * HOUR  # longer than a calm, warm night
LIVELIEST = 2 * INDOORS.room_change  # °C in a stride


def roomlike_spells(track: Track) -> list[Span]:
    track = track.thinned(STRIDE)
    is_warm = np.abs(track.values - INDOORS.room) < 2 * INDOORS.room_sd
    is_quiet = is_warm[1:] & is_warm[:-1] & (np.abs(np.diff(track.values)) < LIVELIEST)
    spells = ((int(track.times[first]), int(track.times[stop])) for first, stop in runs(is_quiet))
    return [(start - STRIDE, end + STRIDE) for start, end in spells if end - start >= SHORTEST]
