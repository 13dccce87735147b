"""A preview as a small drawing: the differences from the references, before and after."""

from typing import NamedTuple

import numpy as np

from cleaning.corrections.preview import Misses, Preview

WIDTH, HEIGHT, BINS = 600, 100, 120
QUANTILES = (0.1, 0.9)


class Figure(NamedTuple):
    preview: Preview
    before: str  # SVG paths
    after: str
    zero: float
    low: float  # °C
    high: float


def figure_of(preview: Preview) -> Figure:
    seconds = np.concatenate([preview.before.seconds, preview.after.seconds])
    if not len(seconds):
        return Figure(preview, "", "", 0, 0, 0)
    bins = int(np.clip(len(seconds) // 8, 1, BINS))
    edges = np.linspace(seconds.min(), seconds.max() + 1, bins + 1)
    bands = [_band(misses, edges) for misses in (preview.before, preview.after)]
    low, high = float(np.floor(np.nanmin(bands, initial=-1))), float(np.ceil(np.nanmax(bands, initial=1)))
    before, after = (_path(HEIGHT * (high - band) / (high - low)) for band in bands)
    return Figure(preview, before, after, round(HEIGHT * high / (high - low), 1), low, high)


def _band(misses: Misses, edges: np.ndarray) -> np.ndarray:
    parts = np.split(misses.degrees, misses.seconds.searchsorted(edges[1:-1]))
    return np.array([np.quantile(part, QUANTILES) if len(part) else (np.nan, np.nan) for part in parts])


def _path(band: np.ndarray) -> str:
    width = WIDTH / len(band)
    return "".join(
        f"M{position * width:.1f} {top:.1f}h{width:.1f}v{max(bottom - top, 1):.1f}h-{width:.1f}z"
        for position, (bottom, top) in enumerate(band.tolist())
        if not np.isnan(top)
    )
