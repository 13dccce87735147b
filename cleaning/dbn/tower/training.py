"""Learning from dirty data: screen, fit, flag, refit."""

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Known, Series
from cleaning.dbn.tower.climate import fit_climate, mast_median
from cleaning.dbn.tower.detection import Detector, start_memory, without
from cleaning.dbn.tower.stillness import find_stillness, fit_movement, start_stillness

REFITS = 2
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
    sound = reviewed(_screen(moving.values))
    for _ in range(REFITS):
        detector = Detector(fit_climate(sound), movement, 1.0)
        sound = reviewed(detector.detect(unrefused, start_memory(sensors), hindsight=True).mended)
    return Detector(fit_climate(sound), movement, 1.0), sound


def _screen(values: Floats) -> Floats:
    """Without the readings that lie grossly far from the rest of the record or of the mast."""
    values = np.where(_gross(values.ravel()).reshape(values.shape), np.nan, values)
    departures = values - mast_median(values)[:, None]
    return np.where(np.column_stack([_gross(column) for column in departures.T]), np.nan, values)


def _gross(values: Floats) -> np.ndarray:
    present = values[np.isfinite(values)]
    if not len(present):
        return np.zeros(len(values), bool)
    middle = np.median(present)
    spread = MAD_TO_SD * np.median(np.abs(present - middle))
    return np.abs(values - middle) > GROSS_DEGREES + GROSS_SDS * spread
