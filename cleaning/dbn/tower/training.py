"""Learning from dirty data: screen, fit, flag, refit."""

import numpy as np

from cleaning.dbn.interface import DAY, Codes, Floats, Known, Series
from cleaning.dbn.tower.climate import fit_climate, mast_median
from cleaning.dbn.tower.detection import Detector, start_memory, without
from cleaning.dbn.tower.midday import fit_midday
from cleaning.dbn.tower.saturation import fit_reach, saturated
from cleaning.dbn.tower.stillness import find_stillness, fit_movement, start_stillness

REFITS = 2
SPELL = 4 * DAY
JITTER_DEGREES = 0.2
JITTER_TIMES = 3.0
GROSS_SDS = 6.0
GROSS_DEGREES = 2.0
MAD_TO_SD = 1.4826


def train_detector(series: Series, known: Codes) -> tuple[Detector, Series]:
    """The detector, and the readings that it was fitted to."""
    sensors = series.values.shape[1]
    unrefused = series._replace(values=np.where(known == Known.FAULTY, np.nan, series.values))

    def reviewed(values: Floats) -> Series:
        return series._replace(values=np.where(known == Known.UNREVIEWED, values, unrefused.values))

    movement = fit_movement(unrefused)
    moving = without(unrefused, find_stillness(unrefused, movement, 1.0, start_stillness(sensors), True))
    reach = fit_reach(unrefused.values)
    sound = reviewed(
        _steady(_screen(np.where(saturated(moving.values, reach), np.nan, moving.values)), series.step)
    )

    def fit(sound: Series) -> Detector:
        climate = fit_climate(sound)
        return Detector(climate, movement, reach, fit_midday(sound, climate.noon), 1.0)

    for _ in range(REFITS):
        detector = fit(sound)
        findings, mended = detector.detect(unrefused, start_memory(sensors), hindsight=True)
        sound = reviewed(np.where(findings.faulty, np.nan, mended))
    return fit(sound), sound


def _screen(values: Floats) -> Floats:
    """Without the readings that lie grossly far from the rest of the record or of the mast."""
    values = np.where(_gross(values.ravel()).reshape(values.shape), np.nan, values)
    departures = values - mast_median(values)[:, None]
    return np.where(np.column_stack([_gross(column) for column in departures.T]), np.nan, values)


def _steady(values: Floats, step: int) -> Floats:
    """Without the spells in which a sensor jitters far more than its neighbours, and than at its best."""
    length, n = max(SPELL // step, 1), values.shape[1]
    padded = np.concatenate([values, np.full((-len(values) % length, n), np.nan)])
    changes = np.diff(padded, axis=0, prepend=np.nan)
    apart = np.abs(changes - mast_median(changes)[:, None])
    jitter = mast_median(apart.reshape(-1, length, n).swapaxes(1, 2).reshape(-1, length)).reshape(-1, n)
    best = np.nanquantile(np.concatenate([jitter, np.zeros((1, n))]), 0.25, axis=0)
    noisy = jitter > JITTER_DEGREES + JITTER_TIMES * np.maximum(best, mast_median(jitter)[:, None])
    return np.where(noisy.repeat(length, axis=0), np.nan, padded)[: len(values)]


def _gross(values: Floats) -> np.ndarray:
    present = values[np.isfinite(values)]
    if not len(present):
        return np.zeros(len(values), bool)
    middle = np.median(present)
    spread = MAD_TO_SD * np.median(np.abs(present - middle))
    return np.abs(values - middle) > GROSS_DEGREES + GROSS_SDS * spread
