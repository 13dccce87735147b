"""One simulated station of 6 to 60 sensors: time and memory, and what its groups cost in accuracy.

Times are processor time, the better of two runs. Memory is the peak of what the model allocates.
"""

import time
import timeit
import tracemalloc
from collections import defaultdict

import numpy as np

from cleaning.dbn.interface import Limits
from cleaning.dbn.registry import model_class
from cleaning.dbn.tower import TowerModel
from cleaning.simulation.field_faults import Scene, with_fault
from tests.benchmarks.measuring import Report
from tests.cleaning.tower.masts import wide_station

WIDTHS = (6, 15, 30, 60)
GREATEST_GROWTH = 1.5  # of the cost of a sensor, from the narrowest station to the widest
GREATEST_LOSS = 0.03  # of F1
SINGLE_FAULTS = ("offset", "drift", "gain", "shield", "fallen", "stuck", "loose wire", "copy", "swap")
SHARED_FAULTS = ("offset", "shield")
SEEDS = 12


def clean(model, series):
    limits = [Limits()] * series.values.shape[1]
    return model.train(series, limits).smooth(series, limits)


def cost(width):
    series = wide_station(width, days=40, step=900)[0]
    runs = timeit.repeat(
        lambda: clean(model_class("tower"), series), timer=time.process_time, number=1, repeat=2
    )
    tracemalloc.start()
    clean(model_class("tower"), series)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(runs), peak / 1e6


def faulty_station(seed):
    """The readings, the truth, and each reading's fault. In every third, four close sensors fail together."""
    sound, sunshine = wide_station(13, days=90, step=3600, seed=seed)
    random, length = np.random.default_rng(seed), len(sound.values)
    series, names = sound._replace(values=sound.values.copy()), np.full(sound.values.shape, "", object)

    def any_rows():
        first = random.integers(length // 5, 4 * length // 5)
        return slice(first, first + random.integers(length // 12, length // 2))

    if seed % 3 == 2:
        name, rows = SHARED_FAULTS[seed % 2], any_rows()
        for sensor in range(4):
            series = with_fault(Scene(series, sunshine, sensor, rows, np.random.default_rng(seed)), name)
            names[rows, sensor] = f"shared {name}"
        return series, sound.values, names
    for name, pair in zip(
        np.roll(SINGLE_FAULTS, 4 * seed), random.permutation(13)[:8].reshape(4, 2), strict=False
    ):
        rows = any_rows()
        if name == "swap":
            series.values[rows, pair] = series.values[rows, pair[::-1]]
        else:
            series = with_fault(Scene(series, sunshine, pair[0], rows, random), name)
        names[rows, pair if name == "swap" else pair[0]] = name
    return series, sound.values, names


def accuracy(model):
    """As in the field benchmark, faults of under 1 °C are unscored. Copies are always scored."""
    caught, false_alarms, errors = defaultdict(list), 0, []
    for series, truth, names in map(faulty_station, range(SEEDS)):
        verdicts = clean(model, series)
        scored = (np.abs(series.values - truth) >= 1) | (names == "copy")
        for name in set(names[scored]):
            caught[name] += verdicts.refused[scored & (names == name)].tolist()
        false_alarms += verdicts.refused[names == ""].sum()
        errors += np.abs(np.where(verdicts.refused, verdicts.estimate, series.values) - truth)[
            scored
        ].tolist()
    hits, faulty = sum(map(sum, caught.values())), sum(map(len, caught.values()))
    return {
        "F1": 2 * hits / (hits + faulty + false_alarms),
        "sound readings refused": false_alarms,
        "error at faults, °C": np.mean(errors),
    } | {f"recall of {name}": np.mean(caught[name]) for name in sorted(caught)}


def main():
    report, costs = Report(), {width: cost(width) for width in WIDTHS}
    for width, (seconds, megabytes) in costs.items():
        report.figure(f"{width} sensors, 40 days at 15 minutes: time", seconds, "s")
        report.figure(f"{width} sensors, 40 days at 15 minutes: memory", megabytes, "MB")
    for name, least, most in zip(("time", "memory"), costs[WIDTHS[0]], costs[WIDTHS[-1]], strict=True):
        growth = most / WIDTHS[-1] / (least / WIDTHS[0])
        report.figure(f"A sensor's {name}, widest over narrowest", growth, "times", GREATEST_GROWTH)
    grouped, whole = accuracy(model_class("tower")), accuracy(TowerModel)
    print(f"\n{'13 sensors':30}{'in groups':>12}{'as one':>12}")
    for name in whole:
        print(f"{name:30}{grouped[name]:12.3f}{whole[name]:12.3f}")
    report.figure("F1 lost by grouping", whole["F1"] - grouped["F1"], "", GREATEST_LOSS)
    report.close()


if __name__ == "__main__":
    main()
