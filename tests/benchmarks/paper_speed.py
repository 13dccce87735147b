"""The paper's filter on one core: four simulated sensors, seven years at 15 minutes."""

import sys
import time
import timeit

from cleaning.dbn.interface import Limits
from cleaning.dbn.paper import PaperModel
from cleaning.simulation import NETWORK, simulate

TARGET = 5.0  # million readings a second
REPEATS = 7


def best_seconds(work):
    """Processor time, so that neither a second core nor a busy machine counts."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=REPEATS))


def main():
    series = simulate(NETWORK[2], end=1_750_000_000, days=2557).series
    limits = [Limits()] * series.values.shape[1]
    model = PaperModel.train(series, limits)
    millions = series.values.size / 1e6
    training = best_seconds(lambda: PaperModel.train(series, limits))
    filtering = millions / best_seconds(lambda: model.filter(series, limits))
    smoothing = millions / best_seconds(lambda: model.smooth(series, limits))
    print(f"train   {training:.2f} s for {series.values.size:,} readings")
    print(f"smooth  {smoothing:.1f} M readings/s")
    print(f"filter  {filtering:.1f} M readings/s (target: {TARGET:.0f} or more)")
    return 0 if filtering >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
