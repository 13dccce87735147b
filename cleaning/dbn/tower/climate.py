"""What a station's sound readings are like, by season and hour of day."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats, Mask
from cleaning.dbn.tower.changes import changes_of, start_changes
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.readings import Readings, middle
from cleaning.dbn.tower.sunshine import noon_of
from cleaning.dbn.tower.tables import (
    CELLS,
    HOURS,
    SEASONS,
    Integers,
    Singles,
    interpolate,
    local_mean,
    totals,
    unseen,
)
from stations.clock import DAY, HOUR

TAILS = 4.0  # degrees of freedom of the Student distributions of levels and steps
VOUCHED_TAILS = 30.0
FITTING_STEP = 1800  # closer readings add cost and no information
FITS = 3
LEAST_OVERLAP = 0.5  # days

# Widths of the bells over which the tables are averaged.
BASELINE_DAYS = 15.0
PAIR_DAYS = 30.0
MEAN_HOURS = 0.5
SPREAD_HOURS = 1.0
PRIOR_DAYS = 8.0  # the weight of the all-year value in each season

LEVEL_NOISE = 0.07  # °C that two sound sensors may always differ by
STEP_NOISE = 0.03
# What to expect of a season that the record does not cover.
UNSEEN_WEATHER = 12.0  # °C
UNSEEN_DIFFERENCE = 0.5  # °C
UNSEEN_SPREAD = 3.0  # times the variance, added

WANDER_SPELL = 4 * DAY
WANDER_QUANTILE = 0.7
USUAL_WANDER = 0.3  # °C, assumed until a few spells say otherwise


class Climate(NamedTuple):
    baseline: Floats  # (season, hour, sensor)
    levels: Floats  # (season, hour, sensor, sensor): the scale matrix of the anomalies
    steps: Floats  # the same, of their changes over one time step
    weather: Floats  # (season, hour): the standard deviation of the mast's anomaly
    wander: Floats  # (sensor, sensor): how far their difference strays for days on end, °C
    noon: Floats  # (): seconds after midnight UTC

    @property
    def least_wander(self) -> Floats:
        """(sensor, 1): each one's from its closest neighbour."""
        return np.where(np.eye(len(self.wander)), 1.0, self.wander).min(axis=1, keepdims=True)


def fit_climate(sound: Readings, vouched: Mask) -> Climate:
    """Student weights discount the faults that are still among these readings.

    `vouched` marks the rows that looked faulty but that a review found sound. They are discounted less.
    """
    stride = max(1, FITTING_STEP // sound.step)
    rows = _one_in(stride, len(sound.times))
    sample = sound.at(rows)
    cells, day = sample.cells, HOUR / (sound.step * stride)
    tails = np.where(vouched[rows], VOUCHED_TAILS, TAILS).astype(np.float32)
    common, weather = fit_weather(sample)
    departures, weights = sample.about(common).anomalies, np.ones(len(cells), np.float32)
    for _ in range(FITS):
        baseline = common + _fit_offsets(departures, cells, weights, day)
        anomalies = sample.about(baseline).anomalies
        levels = _fit_scale(anomalies, cells, weights, day, LEVEL_NOISE, UNSEEN_DIFFERENCE)
        weights = _student_weights(anomalies, cells, levels, tails)
    changes = _changes_a_step(sound.about(baseline))[:, rows].copy()
    for _ in range(FITS):
        steps = _fit_scale(changes, cells, weights, day, STEP_NOISE, STEP_NOISE)
        weights = _student_weights(changes, cells, steps, tails)
    return Climate(baseline, levels, steps, weather, _fit_wander(anomalies, sample.times), noon_of(common))


def _one_in(stride: int, length: int) -> Integers:
    """Irregular, or it could miss every reading of a sensor that is logged less often than the rest."""
    firsts = np.arange(0, length, stride)
    return np.minimum(firsts + np.random.default_rng(0).integers(stride, size=len(firsts)), length - 1)


def _changes_a_step(sound: Readings) -> Singles:
    """Scaled as in judging, since a sensor that is logged less often has no change over a single step."""
    changes, spans = changes_of(sound.anomalies, sound.times, sound.step, start_changes(len(sound.values)))
    return changes / np.sqrt(spans)


def fit_weather(sound: Readings) -> tuple[Floats, Floats]:
    """The mast's baseline, and the weather's spread about it."""
    day = HOUR / sound.step
    anomaly = air = middle(sound.values)
    baseline = np.zeros((SEASONS, HOURS, 1))
    for _ in range(2):  # the second pass restores the peaks that the first flattened
        baseline[..., 0] += local_mean(*totals(anomaly, sound.cells), BASELINE_DAYS, MEAN_HOURS, 0.1 * day)
        anomaly = air - interpolate(baseline, sound.times)[0]
    sums, counts = totals(anomaly**2, sound.cells)
    variance = local_mean(sums, counts, PAIR_DAYS, 2 * SPREAD_HOURS, PRIOR_DAYS * day)
    return baseline, np.sqrt(variance + unseen(counts, day) * UNSEEN_WEATHER**2 + LEVEL_NOISE**2)


def _fit_offsets(departures: Singles, cells: Integers, weights: Singles, day: float) -> Floats:
    """Each sensor's usual departure from the mast's baseline."""
    weight, first, _, _ = _pair_tables(departures, cells, weights)
    differences = local_mean(first - first.mT, weight, PAIR_DAYS, MEAN_HOURS, PRIOR_DAYS * day)
    # Sensors that were hardly ever together have shown no difference.
    overlap = weight.sum(axis=(0, 1)) / (HOURS * day)
    offsets = _reconcile(differences * overlap / (overlap + LEAST_OVERLAP), weight)
    # The mast's baseline is that of the sensors that were there.
    there = np.diagonal(overlap)
    return offsets - (offsets @ there / max(there.sum(), 1e-9))[..., None]


def _fit_scale(
    anomalies: Singles, cells: Integers, weights: Singles, day: float, noise: float, unseen_difference: float
) -> Floats:
    """Σᵢⱼ = (E aᵢ² + E aⱼ² − E (aᵢ − aⱼ)²) / 2.

    Sensors differ by far less than the weather varies, so every difference is taken from the rows
    that have both sensors. Covariances over unequal rows would bury it in sampling error.
    """
    weight, _, second, apart = _pair_tables(anomalies, cells, weights)
    doubt = unseen(weight, day)

    def mean(sums: Floats, weight: Floats = weight) -> Floats:
        return local_mean(sums, weight, PAIR_DAYS, SPREAD_HOURS, PRIOR_DAYS * day)

    shared = mean(np.linalg.trace(second), np.linalg.trace(weight))
    own = shared[..., None] + _reconcile(mean(second - second.mT) * (1 - doubt), weight)
    never_together = weight.sum(axis=(0, 1)) == 0
    spread = np.where(never_together, shared[..., None, None], mean(apart))
    # Two that are logged at different times differ by no more than each does from a third.
    for i, j in np.argwhere(never_together & ~np.eye(len(anomalies), dtype=bool)):
        spread[..., i, j] = (spread[..., i, :] + spread[..., :, j]).min(axis=-1)
    spread += doubt * (UNSEEN_SPREAD * spread + unseen_difference**2)
    spread *= 1 - np.eye(len(anomalies))
    sizes, axes = np.linalg.eigh((own[..., None] + own[..., None, :] - spread) / 2)
    return (axes * (np.abs(sizes) + noise**2)[..., None, :]) @ axes.mT


def _reconcile(differences: Floats, weight: Floats) -> Floats:
    """The values, centred on zero, whose pairwise differences best match these."""
    overlap = weight.sum(axis=(0, 1))
    overlap = overlap / max(overlap.max(), 1.0) * (1 - np.eye(len(overlap)))
    laplacian = np.diag(overlap.sum(axis=1)) - overlap
    return (differences * overlap).sum(axis=3) @ np.linalg.pinv(laplacian, 1e-9, hermitian=True)


def _student_weights(anomalies: Singles, cells: Integers, scale: Floats, tails: Singles) -> Singles:
    prediction = predict(anomalies, cells, scale)
    return (tails + prediction.present) / (tails + prediction.distance)


def _fit_wander(anomalies: Singles, times: Integers) -> Floats:
    spells, n = (times - times[0]) // WANDER_SPELL, len(anomalies)
    count, first, _, _ = _pair_sums(anomalies, spells, np.ones(len(times), np.float32), int(spells[-1]) + 1)
    strays = np.abs(first - first.mT) / np.where(count, count, np.nan)
    return np.nanquantile(np.concatenate([strays, np.full((2, n, n), USUAL_WANDER)]), WANDER_QUANTILE, axis=0)


def _pair_tables(values: Singles, cells: Integers, weights: Singles) -> Floats:
    n = len(values)
    return _pair_sums(values, cells, weights, CELLS).reshape(4, SEASONS, HOURS, n, n)


@compiled
def _pair_sums(values: Singles, groups: Integers, weights: Singles, count: int) -> Floats:
    """Each group's weighted sums of 1, aᵢ, aᵢ² and (aᵢ − aⱼ)² over the rows that have both i and j."""
    n = len(values)
    sums = np.zeros((4, count, n, n))
    for i in range(n):
        for j in range(n):
            for t in range(len(groups)):
                group, weight, value = groups[t], float(weights[t]), np.float64(values[i, t])
                difference = value - values[j, t]
                if not np.isnan(difference):
                    sums[0, group, i, j] += weight
                    sums[1, group, i, j] += weight * value
                    sums[2, group, i, j] += weight * value**2
                    sums[3, group, i, j] += weight * difference**2
    return sums
