"""What a station's sound readings are like, by season and hour of day."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import DAY, Floats, Series
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.tables import (
    HOUR,
    HOURS,
    SEASONS,
    Integers,
    blur,
    cells_of,
    interpolate,
    local_mean,
    totals,
)

TAILS = 4.0  # degrees of freedom of the Student distributions of levels and steps
FITTING_STEP = 1800  # closer readings add cost and no information
REWEIGHTINGS = 2

# Widths of the bells over which the tables are averaged.
BASELINE_DAYS = 15.0
PAIR_DAYS = 25.0
MEAN_HOURS = 0.5
SPREAD_HOURS = 1.0
PRIOR_DAYS = 8.0  # the weight of the all-year value in each season

LEVEL_NOISE = 0.07  # °C that two sound sensors may always differ by
STEP_NOISE = 0.03
# What to expect of a season that the record does not cover, in °C.
UNSEEN_WEATHER = 12.0
UNSEEN_DIFFERENCE = 0.5
SEEN_DAYS = 2.0
WARMEST_AFTER_NOON = 2 * HOUR
WANDER_SPELL = 4 * DAY
USUAL_WANDER = 0.3  # °C, assumed until ten spells or so say otherwise


class Climate(NamedTuple):
    baseline: Floats  # (season, hour, sensor)
    levels: Floats  # (season, hour, sensor, sensor): scale matrix of the anomalies
    steps: Floats  # the same, of their changes over one time step
    weather: Floats  # (season, hour): standard deviation of the mast's anomaly
    wander: Floats  # (sensor, sensor): how far their difference strays for days on end, °C
    noon: Floats  # (): seconds after midnight UTC


def fit_climate(sound: Series) -> Climate:
    """Fit to readings whose faults are NaN. Student weights discount the faults that remain."""
    stride = max(1, FITTING_STEP // sound.step)
    times, values = sound.times[::stride], np.ascontiguousarray(sound.values[::stride])
    cells = cells_of(times)
    day = HOUR / (sound.step * stride)  # the weight that one day puts in a cell
    common, weather = _fit_weather(mast_median(values), times, day)
    departures = values - interpolate(common, times)
    weights = np.ones(len(times))
    for _ in range(REWEIGHTINGS + 1):
        offsets = _fit_offsets(departures, cells, weights, day)
        anomalies = departures - interpolate(offsets, times)
        levels = _fit_scale(anomalies, cells, weights, day, LEVEL_NOISE, UNSEEN_DIFFERENCE)
        weights = _student_weights(anomalies, cells, levels)
    baseline = common + offsets
    changes = np.diff(sound.values - interpolate(baseline, sound.times), axis=0, prepend=np.nan)[::stride]
    weights = np.ones(len(times))
    for _ in range(REWEIGHTINGS + 1):
        steps = _fit_scale(changes, cells, weights, day, STEP_NOISE, STEP_NOISE)
        weights = _student_weights(changes, cells, steps)
    return Climate(baseline, levels, steps, weather, _fit_wander(anomalies, times), _solar_noon(common))


def mast_median(values: Floats) -> Floats:
    """np.nanmedian of each row, at a fraction of its cost."""
    ordered, count = np.sort(values, axis=1), np.isfinite(values).sum(axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def _fit_weather(air: Floats, times: Integers, day: float) -> tuple[Floats, Floats]:
    """The mast's baseline, and the weather's spread about it."""
    cells = cells_of(times)
    baseline = np.zeros((SEASONS, HOURS, 1))
    for _ in range(2):  # the second pass restores the peaks that the first flattened
        sums, counts = totals(air - interpolate(baseline, times)[:, 0], cells)
        baseline[..., 0] += local_mean(sums, counts, BASELINE_DAYS, MEAN_HOURS, 0.1 * day)
    sums, counts = totals((air - interpolate(baseline, times)[:, 0]) ** 2, cells)
    variance = local_mean(sums, counts, PAIR_DAYS, 2 * SPREAD_HOURS, PRIOR_DAYS * day)
    return baseline, np.sqrt(variance + unseen(counts, day) * UNSEEN_WEATHER**2 + LEVEL_NOISE**2)


def unseen(weights: Floats, day: float) -> Floats:
    """From 0 in a season that is well covered to 1 in one that is not at all."""
    days = blur(weights, BASELINE_DAYS, SPREAD_HOURS).mean(axis=1, keepdims=True) / day
    return np.exp(-days / SEEN_DAYS)


def _fit_offsets(departures: Floats, cells: Integers, weights: Floats, day: float) -> Floats:
    """Each sensor's usual departure from the mast's baseline."""
    weight, first, _, _ = _pair_sums(departures, cells, weights)
    differences = local_mean(first - first.swapaxes(2, 3), weight, PAIR_DAYS, MEAN_HOURS, PRIOR_DAYS * day)
    return _reconcile(differences, weight)


def _fit_scale(
    anomalies: Floats, cells: Integers, weights: Floats, day: float, noise: float, unseen_difference: float
) -> Floats:
    """Σᵢⱼ = (E aᵢ² + E aⱼ² − E (aᵢ − aⱼ)²) / 2.

    Sensors differ by far less than the weather varies, so every difference is taken from the rows
    that have both sensors. Covariances over unequal rows would bury it in sampling error.
    """
    weight, _, second, apart = _pair_sums(anomalies, cells, weights)
    n, doubt = anomalies.shape[1], unseen(weight, day)

    def mean(sums: Floats, weight: Floats = weight) -> Floats:
        return local_mean(sums, weight, PAIR_DAYS, SPREAD_HOURS, PRIOR_DAYS * day)

    shared = mean(np.trace(second, axis1=2, axis2=3), np.trace(weight, axis1=2, axis2=3))
    own = shared[..., None] + _reconcile(mean(second - second.swapaxes(2, 3)) * (1 - doubt), weight)
    never_together = weight.sum(axis=(0, 1)) == 0
    spread = np.where(never_together, shared[..., None, None], mean(apart))
    spread += doubt * (3 * spread + unseen_difference**2) * (1 - np.eye(n))
    sizes, axes = np.linalg.eigh((own[..., None] + own[..., None, :] - spread) / 2)
    return (axes * (np.abs(sizes) + noise**2)[..., None, :]) @ axes.swapaxes(2, 3)


def _reconcile(differences: Floats, weight: Floats) -> Floats:
    """The values, centred on zero, whose pairwise differences best match these."""
    overlap = weight.sum(axis=(0, 1))
    overlap = overlap / max(overlap.max(), 1.0)
    laplacian = np.diag(overlap.sum(axis=1)) - overlap
    return (differences * overlap).sum(axis=3) @ np.linalg.pinv(laplacian, 1e-9, hermitian=True)


def _student_weights(anomalies: Floats, cells: Integers, scale: Floats) -> Floats:
    prediction = predict(anomalies, cells, scale)
    return ((TAILS + prediction.present) / (TAILS + prediction.distance))[:, 0]


def _pair_sums(values: Floats, cells: Integers, weights: Floats) -> Floats:
    n = values.shape[1]
    sums = np.zeros((4, SEASONS * HOURS, n, n))
    _add_pairs(np.ascontiguousarray(values), cells, weights, sums)
    return sums.reshape(4, SEASONS, HOURS, n, n)


@compiled
def _add_pairs(values: Floats, cells: Integers, weights: Floats, sums: Floats) -> None:
    """Weighted sums of 1, aᵢ, aᵢ² and (aᵢ − aⱼ)² over the rows that have both i and j."""
    for t, cell in enumerate(cells):
        for i in range(values.shape[1]):
            for j in range(values.shape[1]):
                difference = values[t, i] - values[t, j]
                if not np.isnan(difference):
                    sums[0, cell, i, j] += weights[t]
                    sums[1, cell, i, j] += weights[t] * values[t, i]
                    sums[2, cell, i, j] += weights[t] * values[t, i] ** 2
                    sums[3, cell, i, j] += weights[t] * difference**2


def _fit_wander(anomalies: Floats, times: Integers) -> Floats:
    n, spells = anomalies.shape[1], (times - times[0]) // WANDER_SPELL
    sums = np.zeros((4, spells[-1] + 1, n, n))
    _add_pairs(anomalies, spells, np.ones(len(times)), sums)
    strays = np.abs(sums[1] - sums[1].swapaxes(1, 2)) / np.where(sums[0], sums[0], np.nan)
    return np.nanquantile(np.concatenate([strays, np.full((2, n, n), USUAL_WANDER)]), 0.85, axis=0)


def _solar_noon(baseline: Floats) -> Floats:
    """From the phase of the daily cycle, since a table of readings has no longitude."""
    wave = baseline.mean(axis=(0, 2)) @ np.exp(2j * np.pi * np.arange(HOURS) / HOURS)
    return np.array((np.angle(wave) / (2 * np.pi) * DAY - WARMEST_AFTER_NOON) % DAY)
