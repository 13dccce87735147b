"""Simulated field faults in real weather, drawn afresh for each seed; and how honest the confidence is.

usage: python -m tests.benchmarks.tower_other_faults [FIRST_SEED]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower import TowerModel
from cleaning.dbn.tower.climate import fit_weather
from cleaning.dbn.tower.readings import Readings, middle
from cleaning.dbn.tower.sunshine import noon_of, sunshine
from cleaning.pipeline.deciding import decide
from cleaning.simulation.field_faults import Scene, with_fault, with_wrong_clock
from stations.clock import DAY, HOUR, YEAR
from tests.benchmarks.tower_cases import Case, groups, score, sound_weather

SEEDS = 4
MASTS = [(name, None) for name in ("andrews", "maunaloa", "nrel")]
PAIRS = [("andrews", [0, 2]), ("maunaloa", [1, 2]), ("nrel", [1, 2]), ("sagehen", [0, 1])]
LONE = [(name, [0]) for name in ("davos", "sagehen", "maunaloa", "nrel", "berlin", "vinschgau")]
NETWORKS = {"berlin": 20, "vinschgau": 19, "kilpisjarvi-mal": 36}
# The least and greatest days that each lasts. A lone sensor is given only those from "fallen" on.
DAYS = {"offset": (10, 90), "drift": (25, 200), "gain": (15, 90), "shield": (15, 90), "copy": (5, 30)}
DAYS |= {"fallen": (15, 50), "unit": (3, 40), "clock": (10, 80), "indoors": (2, 15), "rucksack": (1, 3)}
DAYS |= {"stuck": (1, 15), "loose wire": (3, 15), "brief offset": (0.1, 1.9)}
LASTING = ("offset", "drift", "gain", "shield", "fallen", "unit", "clock")
SLIGHT = 1.0  # °C of bias, which is not scored
CONFIDENCES = (0, 0.3, 0.5, 0.7, 0.9, 0.97, 1.01)

weather = cache(sound_weather)


def likely_sunshine(series):
    """The sun's height, less on days whose range is small."""
    readings, rows = Readings.of(series), DAY // series.step
    air = np.pad(middle(readings.values), (0, -len(series.values) % rows), constant_values=np.nan).reshape(
        -1, rows
    )
    ranges = np.fmax.reduce(air, axis=1) - np.fmin.reduce(air, axis=1)
    clear = np.interp(np.nan_to_num(ranges), np.nanquantile(ranges, [0.1, 0.8]), [0.05, 0.85]).repeat(rows)
    return sunshine(series.times, noon_of(fit_weather(readings)[0])) * clear[: len(series.values)]


def placements(kind, series, random):
    """(name, sensor, rows): one fault for over half of the record, or about two a sensor-year."""
    length, sensors = series.values.shape
    if kind == "lasting":
        rows = int(length * random.uniform(0.5, 0.7))
        name = random.choice(LASTING)
        first = (
            length - rows
            if name in ("drift", "clock")
            else random.choice([length - rows] * 3 + [0, (length - rows) // 2])
        )
        yield name, random.integers(sensors), slice(first, first + rows)
    names = list(DAYS)[0 if sensors > 1 else list(DAYS).index("fallen") :]
    for _ in range(3 + 2 * sensors * min(length * series.step // YEAR, 3) if kind == "mixed" else 0):
        name = random.choice(names)
        rows = max(2, int(min(random.uniform(*DAYS[name]) * DAY / series.step, 0.08 * length)))
        first = random.integers(length - rows)
        yield name, random.integers(sensors), slice(first, first + rows)


def make_case(kind, name, columns, seed):
    series = weather(name)
    series = sound = series._replace(values=series.values[:, columns or slice(None)].copy())
    random, sun = np.random.default_rng([seed, *name.encode()]), likely_sunshine(series)
    faulty, slight = np.zeros((2, *series.values.shape), bool)
    for fault, sensor, rows in placements(kind, series, random):
        cells = rows, slice(None) if fault in ("clock", "copy") else sensor
        is_last_witness = (faulty[rows].sum(axis=1) >= max(faulty.shape[1] - 1, 1)).any()
        if faulty[cells].any() or is_last_witness or np.isfinite(series.values[rows, sensor]).mean() < 0.5:
            continue
        if fault == "clock":
            series = with_wrong_clock(series, rows, random.choice((-1, 1)) * random.integers(5, 13) * HOUR)
            faulty[rows] = True
        else:
            series = with_fault(Scene(series, sun, sensor, rows, random), fault)
            error = np.abs(series.values - sound.values)[rows, sensor]
            faulty[rows, sensor] = error > 0 if fault == "loose wire" else True
            slight[rows, sensor] = (error < SLIGHT) & (fault in ("offset", "drift", "gain"))
        if random.random() < 0.3:
            series.values[
                max(rows.start - int(random.uniform(0.5, 6) * DAY / series.step), 0) : rows.start + 1
            ] = np.nan
    scored = np.isfinite(series.values) & ~slight & (series.values < 60)
    return Case(name, kind, series, faulty, ~slight, scored)


def judged(plan):
    """The case, its refused readings, the count of spoiled ones, and each episode's confidence and truth."""
    case = make_case(*plan)
    series = case.series
    verdicts, found = decide(series, TowerModel.train(series, case.limits).smooth(series, case.limits))
    spoiled = verdicts.refused & case.scored & ~case.faulty & (np.abs(verdicts.estimate - series.values) > 2)
    episodes = []
    for episode in found:
        rows = slice(
            *((time - series.start) // series.step for time in (episode.start, episode.end + series.step))
        )
        sensors = [episode.sensor, episode.partner] if episode.reason == Reason.DISAGREE else [episode.sensor]
        faulty = case.faulty[rows][:, [sensor for sensor in sensors if sensor is not None]].any(axis=1)
        if (flagged := (verdicts.suspected & case.scored)[rows, episode.sensor]).any():
            episodes.append((episode.confidence, faulty[flagged].mean() > 0.5))
    return case, verdicts.refused, spoiled.sum(), episodes


def main(first_seed=100):
    groups()
    seeds = range(int(first_seed), int(first_seed) + SEEDS)
    plans = {
        f"{size}, {kind}": [(kind, *station, seed) for station in stations for seed in seeds]
        for size, stations in (("masts", MASTS), ("pairs", PAIRS), ("lone", LONE))
        for kind in ("lasting", "mixed")
    }
    loggers = [(name, [column]) for name, count in NETWORKS.items() for column in range(count)]
    plans["no fault"] = [
        ("none", *one, 0)
        for one in MASTS + PAIRS + loggers
        if np.isfinite(weather(one[0]).values[:, one[1] or 0]).any()
    ]
    for name, _ in LONE:  # before forking, since Polars cannot be used after it
        weather(name)
    episodes = []
    print(f"{'':16} {'F1 (alarms)':>12} {'spoiled%':>9}")
    with ProcessPoolExecutor() as pool:
        for group, some in plans.items():
            cases, refused, spoiled, found = zip(*pool.map(judged, some), strict=True)
            sound = sum((case.scored & ~case.faulty).sum() for case in cases)
            figures = score(list(zip(cases, refused, strict=True)))
            print(f"{group:16} {figures} {100 * sum(spoiled) / sound:9.2f}", flush=True)
            episodes += [episode for one in found for episode in one]
    confidence, is_real = np.array(episodes).T
    print(f"{'confidence':12} {'episodes':>9} {'claimed':>8} {'real':>6}")
    for low, high in pairwise(CONFIDENCES):
        if (chosen := (confidence >= low) & (confidence < high)).any():
            claimed, real = confidence[chosen].mean(), is_real[chosen].mean()
            print(f"{low:.2f} to {min(high, 1):.2f} {chosen.sum():9} {claimed:8.2f} {real:6.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
