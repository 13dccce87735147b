"""Simulated faults drawn afresh: in simulated networks, and in random subsets of real ones."""

from collections import Counter

import numpy as np
import polars as pl

from cleaning.simulation.logger_faults import with_random_faults
from cleaning.simulation.lone_loggers import Logger, sound_network
from cleaning.simulation.sites import Site
from cleaning.simulation.weather import sun_height
from stations.clock import DAY, YEAR
from tests.benchmarks.tower_cases import SHARED, sound_weather
from tests.cleaning.network.valley import cleaned

REAL = ("berlin", "vinschgau", "kilpisjarvi-mal")
SIZES = {"3 or 4 stations": (3, 3, 4, 4, 4, 4), "6 to 16 stations": (6, 8, 12, 16)}
FIRST_SEED = 1000
FAULTS_A_YEAR = 0.9
LEAST_SOUND = 0.9  # of a real station's readings, for it to be used
GRADUAL = ("drift", "gain", "spike")  # as in the shared cases, their errors under 1 °C are not scored


def real_loggers(name):
    """The sunshine is guessed from each day's range."""
    weather, loggers = sound_weather(name), []
    folder = SHARED / "field-benchmark" / name
    places = pl.read_csv(folder / "sensors.csv", schema_overrides={"elevation": pl.Float64}).drop("station")
    for values, (code, *place) in zip(weather.values.T, places.rows(), strict=True):
        rows = np.flatnonzero(np.isfinite(values))
        step = int(np.median(np.diff(rows))) if len(rows) else 1
        if len(rows) * step < LEAST_SOUND * min(len(values), YEAR / weather.step):
            continue
        series = weather._replace(values=values[:, None]).rows(rows[0], rows[-1] + 1)
        series = series._replace(step=step * series.step, values=series.values[::step])
        site, (_, firsts, day) = Site(code, code, *place), np.unique(series.times // DAY, True, True)
        ranges = np.nan_to_num(
            np.fmax.reduceat(series.values, firsts) - np.fmin.reduceat(series.values, firsts)
        )
        clear = (ranges[:, 0] / np.quantile(ranges, 0.9)).clip(0.15, 1)[day]
        loggers.append(
            Logger(site, series, series.values.copy(), sun_height(site, series.times) * clear, 0.01)
        )
    return loggers


def tally(loggers):
    counts = Counter()
    for logger, (verdicts, _, _) in zip(loggers, cleaned(loggers), strict=True):
        raw, times, refused, faulty = (
            logger.series.values,
            logger.series.times,
            verdicts.refused,
            logger.faulty,
        )
        gradual = logger._replace(faults=[fault for fault in logger.faults if fault.kind in GRADUAL]).faulty
        scored = np.isfinite(raw) & ~(gradual & (np.abs(raw - logger.truth) < 1))
        false, sound = scored & refused & ~faulty, scored & ~faulty
        errors = np.abs(np.where(refused, verdicts.estimate, raw) - logger.truth)
        known = faulty & np.isfinite(errors)
        counts.update(
            tp=(scored & refused & faulty).sum(),
            wrong=false.sum() + (scored & ~refused & faulty).sum(),
            alarms=(np.diff(times[false[:, 0]], prepend=-np.inf) > DAY).sum(),
            years=sound.sum() * logger.series.step / YEAR,
            sound=sound.sum(),
            spoiled=(false & (np.abs(verdicts.estimate - raw) > 2)).sum(),
            known=known.sum(),
            error=errors[known].sum(),
        )
    return counts


def report(name, networks):
    with_faults, without = Counter(), Counter()
    for seed, network in enumerate(networks, FIRST_SEED):
        with_faults.update(tally(with_random_faults(network, FAULTS_A_YEAR, seed)))
        without.update(tally(network))
    f1 = 2 * with_faults["tp"] / (2 * with_faults["tp"] + with_faults["wrong"])
    print(f"{name:36} F1 {f1:.3f}, error {with_faults['error'] / with_faults['known']:.2f} °C", end="")
    for label, counts in (("with faults", with_faults), ("with none", without)):
        alarms, spoiled = counts["alarms"] / counts["years"], 100 * counts["spoiled"] / counts["sound"]
        print(f"; {label}: {alarms:.1f} alarms, {spoiled:.2f}% spoiled", end="")
    print(flush=True)


def main():
    random = np.random.default_rng(FIRST_SEED)
    real = [real_loggers(name) for name in REAL if (SHARED / "field-benchmark" / name).exists()]
    for name, sizes in SIZES.items():
        draws = enumerate(2 * sizes, FIRST_SEED)
        report(
            f"simulated, {name}", [sound_network(n, 365, seed, random.random(), None) for seed, n in draws]
        )
        if real:
            subsets = [[one[i] for i in random.permutation(len(one))[:n]] for one in real for n in sizes]
            report(f"real weather, {name}", subsets)


if __name__ == "__main__":
    main()
