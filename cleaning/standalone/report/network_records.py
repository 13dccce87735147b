"""The readings that a network's report carries, from which its page draws any sensor's chart."""

import zlib
from base64 import b64encode
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cleaning.dbn.interface import Flag
from cleaning.pipeline.thinning import Rows, thin
from cleaning.standalone.network.outcome import NetworkEpisode, NetworkOutcome
from cleaning.standalone.network.sensor import CleanedSensor
from stations.clock import DAY

MOST_ROWS = 1_500_000  # about 3 MB. A larger network is thinned, except around its episodes.
EPISODE_BUCKETS = 100
MOST_BESIDE = 3
ONSET = 3 * DAY  # as in network.js
BLANK = -(2**29)  # as in network.js
QUESTIONED = 0  # in place of the flag, as in network.js
LARGEST = 2**28  # hundredths of a degree: an error code may be any number

Window = tuple[int, int]


def drawn_beside(outcome: NetworkOutcome) -> dict[CleanedSensor, list[CleanedSensor]]:
    """For each sensor: its closest references, and on a mast the soundest of its fellows."""
    drawn = {}
    for station in outcome.stations:
        soundest = sorted(station, key=lambda sensor: -sensor.flag_counts[Flag.GOOD])[:2]
        for sensor in station:
            fellows = [other for other in soundest if other is not sensor][:1]
            references = [reference.sensor for reference in outcome.references[sensor]]
            drawn[sensor] = [*fellows, *references][:MOST_BESIDE]
    return drawn


def windows_of(found: NetworkEpisode) -> list[Window]:
    """An episode with enough on either side to judge it by; and a long one's start, where hours show."""
    start, end = found.episode.start, found.episode.end
    margin = max((end - start) // 3, DAY)
    onset = [(start - ONSET, start + ONSET)] if end - start > 2 * ONSET else []
    return [(start - margin, end + margin), *onset]


def packed_records(outcome: NetworkOutcome, listed: Sequence[NetworkEpisode]) -> list[str]:
    windows: dict[CleanedSensor, list[Window]] = defaultdict(list)
    beside = drawn_beside(outcome)
    for found in listed:
        for sensor in (found.sensor, *beside[found.sensor], *filter(None, [found.partner])):
            windows[sensor] += windows_of(found)
    share = MOST_ROWS / sum(len(sensor.raw) for sensor in outcome.sensors)
    return [
        _packed(sensor, _rows(sensor, share, windows[sensor]), outcome.period[0])
        for sensor in outcome.sensors
    ]


def _rows(sensor: CleanedSensor, share: float, windows: list[Window]) -> Rows:
    if share >= 1:
        return np.arange(len(sensor.raw))
    shown = np.where(np.isnan(sensor.raw), sensor.verdicts.estimate, sensor.raw)
    refused = sensor.verdicts.refused
    changes = np.flatnonzero(np.diff(sensor.verdicts.flag == Flag.MISSING))
    parts = [thin(shown, max(int(share * len(shown)) // 2, EPISODE_BUCKETS), refused), changes, changes + 1]
    for first, stop in (sensor.seconds.searchsorted(window) for window in windows):
        parts.append(first + thin(shown[first:stop], EPISODE_BUCKETS, refused[first:stop]))
    return np.unique(np.concatenate(parts))


def _packed(sensor: CleanedSensor, rows: Rows, start: int) -> str:
    """Time, reading, estimate and flag as 32-bit differences, which deflate well a byte at a time."""
    verdicts = sensor.verdicts
    replaced = verdicts.refused | (verdicts.flag == Flag.MISSING)
    estimate = np.where(replaced, verdicts.estimate, np.nan)
    columns = [
        sensor.seconds[rows] - start,
        _hundredths(sensor.raw[rows]),
        _hundredths(estimate[rows]),
        np.where(verdicts.questioned, QUESTIONED, verdicts.flag)[rows],
    ]
    steps = np.diff(np.array(columns, np.int64), prepend=0).ravel().astype(np.int64)
    unsigned = ((steps << 1) ^ (steps >> 63)).astype("<u4")  # 0, -1, 1, -2 as 0, 1, 2, 3
    return b64encode(zlib.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)).decode()


def _hundredths(values: np.ndarray) -> np.ndarray:
    limit = LARGEST / 100
    return np.nan_to_num(np.rint(100 * values.astype(np.float64).clip(-limit, limit)), nan=BLANK).astype(
        np.int64
    )
