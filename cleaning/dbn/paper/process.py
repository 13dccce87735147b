"""Fitting one sensor's weather: the baseline B and the departure Δ (sections 3.1 and 4.1)."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Floats
from cleaning.dbn.paper.calendar import DAYS, Places, fill_unseen, ratio, window_sum
from stations.clock import DAY, HOUR

BASELINE_DAYS = 3  # the paper's M, on either side
BASELINE_SECONDS = 5 * 900  # its N
DEPARTURE_DAYS = 15  # on either side: its 31-day window
FEWEST_STEPS = 8  # in that window, for a variance worth having
SMALLEST_VARIANCE = 1e-4
LONGEST_MEMORY = 0.99  # the largest w, an hour


class Process(NamedTuple):
    """Δ[t] ~ N(step_mean + persistence Δ[t-1], step_variance), and T = baseline + Δ."""

    baseline: np.ndarray  # a table, as are the next two; NaN in a season that is not known
    step_mean: np.ndarray
    step_variance: np.ndarray
    persistence: float  # the paper's w
    spread: float  # the variance of Δ itself, which a fresh filter starts from


def fit_process(readings: Floats, places: Places, slots: int, step: int) -> Process:
    """`readings` is NaN wherever it must not be learnt from."""
    reach = round(BASELINE_SECONDS * slots / DAY)
    baseline = fill_unseen(fit_baseline(_by_calendar(readings, places, slots), reach))
    departure = readings - places.interpolate(baseline)

    # A sensor may report less often than its station does.
    lag = usual_spacing(readings)
    paired = np.isfinite(departure[lag:] + departure[:-lag])
    before, after, cells = departure[:-lag][paired], departure[lag:][paired], places.cell[lag:][paired]
    slope = np.sum(before * after) / max(np.sum(before**2), SMALLEST_VARIANCE)
    persistence = min(max(slope, 0.0) ** (1 / lag), LONGEST_MEMORY ** (step / HOUR))
    mean, variance = _smoothed_moments(after - persistence**lag * before, cells, slots)
    carried = persistence ** np.arange(lag)
    return Process(
        baseline.astype(np.float32),
        (mean / carried.sum()).astype(np.float32),
        np.maximum(variance / np.sum(carried**2), SMALLEST_VARIANCE).astype(np.float32),
        float(persistence),
        float(np.nanvar(departure)),
    )


def usual_spacing(readings: Floats) -> int:
    """The commonest number of steps from one reading to the next."""
    gaps = np.diff(np.flatnonzero(np.isfinite(readings)))
    return int(np.bincount(gaps).argmax()) if len(gaps) else 1


def _by_calendar(readings: Floats, places: Places, slots: int) -> Floats:
    """The paper's T(d, qh, y), one year's table under another's."""
    present = np.isfinite(readings)
    years = places.year[present] - places.year[present].min()
    cells = years * DAYS * slots + places.cell[present]
    size = (years.max() + 1) * DAYS * slots
    return ratio(np.bincount(cells, readings[present], size), np.bincount(cells, None, size)).reshape(
        -1, slots
    )


def fit_baseline(years: Floats, reach: int) -> Floats:
    """B = mean over y, u, t of T(d+u, qh+t, y) - Q(d, qh, t, y), of those terms that exist.

    Q is the mean over u of T(d+u, qh+t, y) - T(d+u, qh, y). `reach` is N, in slots.
    """
    present = np.isfinite(years)
    readings = np.where(present, years, 0)
    total, count = np.zeros(years.shape), np.zeros(years.shape)
    for offset in range(-reach, reach + 1):
        # Rolling the flattened table carries the window over midnight.
        shifted, there = np.roll(readings, -offset), np.roll(present, -offset)
        both = present & there
        pairs = window_sum(both, BASELINE_DAYS)
        trend = window_sum((shifted - readings) * both, BASELINE_DAYS) / np.maximum(pairs, 1)
        terms = window_sum(there, BASELINE_DAYS)
        total += (window_sum(shifted, BASELINE_DAYS) - terms * trend) * (pairs > 0)
        count += terms * (pairs > 0)
    by_year = (-1, DAYS, years.shape[1])
    return ratio(total.reshape(by_year).sum(axis=0), count.reshape(by_year).sum(axis=0))


def _smoothed_moments(steps: Floats, cells: np.ndarray, slots: int) -> tuple[Floats, Floats]:
    """Tables of the steps' mean, and of their variance about it."""
    count, total, squares = (
        window_sum(np.bincount(cells, weights, DAYS * slots).reshape(DAYS, slots), DEPARTURE_DAYS)
        for weights in (None, steps, steps**2)
    )
    mean = ratio(total, count, FEWEST_STEPS)
    variance = fill_unseen(ratio(squares, count, FEWEST_STEPS) - mean**2)
    return np.nan_to_num(mean), np.nan_to_num(variance, nan=float(steps.var()))
