import numpy as np

from cleaning.dbn.interface import Series
from cleaning.simulation import NETWORK, simulate

END = 1_720_000_000  # July 2024, so that a record of months holds a 29 February


def sound_record(days=730, step=3600, seed=0):
    series, truth, _ = simulate(NETWORK[0], END, days, seed, step)
    return Series(series.start, step, truth[:, :1].round(2))


def same(first, second):
    return all(np.array_equal(a, b, equal_nan=True) for a, b in zip(first, second, strict=True))
