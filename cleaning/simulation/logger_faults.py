"""Simulated faults of lone loggers. Each function gives a faulty copy, with its label added.

`day` counts from the logger's first reading. A fault without `days` is never mended.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from cleaning.dbn.interface import Floats, Reason
from cleaning.simulation import field_faults
from cleaning.simulation.faults import PLACING_ATTEMPTS, Fault
from cleaning.simulation.field_faults import Scene
from cleaning.simulation.lone_loggers import Logger
from cleaning.simulation.weather import lagged
from stations.clock import DAY, HOUR, YEAR

Seed = int | Generator

SNOW_DAMPING_DEPTH = 0.12  # metres of cover that leave 1/e of the daily cycle
SNOW_COVERS = (0.15, 1.2)  # metres over the logger, at the deepest
SHALLOWEST_COVER = 0.1  # metres
WINTER = 60 * DAY  # snow is centred on the coldest spell of this length
WHOLE_DAYS, WEEKS = (1, 2, 3, 6), (8, 40)  # days by which a clock is out

# The shortest and longest of each fault that `with_random_faults` draws, in days.
DURATIONS = {
    "clock": (20, 200),
    "slipping clock": (60, 200),
    "indoors": (2, 20),
    "shield": (20, 150),
    "fallen": (15, 120),
    "offset": (10, 200),
    "drift": (60, 250),
    "gain": (30, 200),
    "stuck": (1, 20),
    "loose wire": (3, 20),
}


def with_fault(logger: Logger, name: str, day: float, days: float | None = None, seed: Seed = 0) -> Logger:
    """`name` is "snow", or one of DURATIONS or of field_faults.FAULTS. The seed draws its size and shape."""
    random, rows = np.random.default_rng(seed), _rows(logger, day, days)
    if name == "clock":
        return with_wrong_clock(logger, _any_shift(logger, rows, random), day, days)
    if name == "slipping clock":
        return _with_slipping_clock(logger, rows, random)
    if name == "snow":
        return with_snow(logger, random.uniform(*SNOW_COVERS), day, days, random)
    broken = field_faults.with_fault(Scene(logger.series, logger.sunshine, 0, rows, random), name)
    return _labelled(logger.logging(broken.values), rows, field_faults.FAULTS[name][1])


def with_wrong_clock(logger: Logger, shift: int, day: float, days: float | None = None) -> Logger:
    """The clock is `shift` seconds ahead, or behind if that is negative, to the nearest step."""
    rows = _rows(logger, day, days)
    series = field_faults.with_wrong_clock(logger.series, rows, shift)
    return _labelled(logger._replace(series=series), rows, Reason.CLOCK)


def with_snow(logger: Logger, cover: float, day: float, days: float | None = None, seed: Seed = 0) -> Logger:
    """Under `cover` metres at the deepest. A thin pack lets cold spells in; a deep one holds 0 °C."""
    rows, values = _rows(logger, day, days), logger.series.values.copy()
    scene = Scene(logger.series, logger.sunshine, 0, rows, np.random.default_rng(seed))
    values[rows, 0] = np.where(np.isnan(scene.air), np.nan, _under_snow(scene, logger.truth[rows, 0], cover))
    return _labelled(logger.logging(values), rows, Reason.SNOW)


def with_snowy_winter(network: Sequence[Logger], share: float = 1 / 3, seed: Seed = 0) -> list[Logger]:
    """The highest loggers are buried within days of each other, and melt out weeks apart."""
    random, buried = np.random.default_rng(seed), list(network)
    longest = max(network, key=lambda logger: len(logger.truth) * logger.series.step)
    winter = min(WINTER // longest.series.step, len(longest.truth) // 3)
    totals = np.cumsum(longest.truth[:, 0])
    onset = longest.series.times[np.argmin(totals[winter:] - totals[:-winter])]
    highest = np.argsort([-logger.site.elevation for logger in network])
    for index in highest[: round(share * len(network))]:
        day = max((onset - network[index].series.start) / DAY + random.uniform(0, 6), 0)
        days = winter * longest.series.step / DAY * random.uniform(0.8, 2)
        if _is_sound(network[index], day, days):
            buried[index] = with_fault(network[index], "snow", day, days, random)
    return buried


def with_random_faults(network: Sequence[Logger], faults_a_year: float = 0.7, seed: Seed = 0) -> list[Logger]:
    """`faults_a_year` is for each logger. No reading is given two faults, so each label is exact."""
    random, broken = np.random.default_rng(seed), []
    for logger in network:
        for _ in range(random.poisson(faults_a_year * _days(logger) * DAY / YEAR)):
            logger = _with_any_fault(logger, random)
        broken.append(logger)
    return broken


def _with_any_fault(logger: Logger, random: Generator) -> Logger:
    """A logger lies indoors before it is put out. A third of long faults last to the end of the record."""
    name, span = str(random.choice(list(DURATIONS))), _days(logger)
    for _ in range(PLACING_ATTEMPTS):
        days = min(random.uniform(*DURATIONS[name]), 0.6 * span)
        day = 0 if name == "indoors" else random.uniform(0, span - days)
        if name != "indoors" and days > span / 10 and random.random() < 1 / 3:
            day = span - days
        if _is_sound(logger, day, days):
            return with_fault(logger, name, day, days, random)
    return logger


def _any_shift(logger: Logger, rows: slice, random: Generator) -> int:
    """A time zone, a.m. for p.m., a wrong date, or a clock that stood: under half the fault's length."""
    step = logger.series.step
    zone = max(int(random.integers(2, 10)) * HOUR, step)
    shifts = (zone, 12 * HOUR, random.choice(WHOLE_DAYS) * DAY, random.uniform(*WEEKS) * DAY)
    possible = [shift for shift in shifts if 2 * shift < (rows.stop - rows.start) * step] or [step]
    return int(random.choice((-1, 1)) * random.choice(possible))


def _with_slipping_clock(logger: Logger, rows: slice, random: Generator) -> Logger:
    """A failing battery stops the clock several times, and each time it falls further behind."""
    series, length = logger.series, rows.stop - rows.start
    for later in (0, *np.sort(random.integers(length // 10, length // 2 + 1, random.integers(2, 5)))):
        lost = max(round(random.uniform(0.005, 0.06) * length), 1) * series.step
        series = field_faults.with_wrong_clock(series, slice(rows.start + int(later), rows.stop), -lost)
    return _labelled(logger._replace(series=series), rows, Reason.CLOCK)


def _under_snow(scene: Scene, air: Floats, cover: float) -> Floats:
    """The pack builds slowly and melts faster. Slow changes reach deeper than the daily cycle does."""
    progress = np.linspace(0, 1, len(air))
    depth = cover * np.minimum(progress / 0.6, (1 - progress) / 0.25).clip(0, 1)
    depth = SHALLOWEST_COVER + depth * np.exp(0.15 * scene.wander(6))
    slow = lagged(air, scene.steps(2 * DAY))
    quick = lagged(air, scene.steps(2 * HOUR)) - slow
    felt = slow * np.exp(-depth / (4 * SNOW_DAMPING_DEPTH)) + quick * np.exp(-depth / SNOW_DAMPING_DEPTH)
    return np.minimum(felt - scene.random.uniform(0, 0.6), 0) + 0.03 * scene.wander(1)


def _days(logger: Logger) -> float:
    return len(logger.truth) * logger.series.step / DAY


def _rows(logger: Logger, day: float, days: float | None) -> slice:
    step, length = logger.series.step, len(logger.truth)
    return slice(
        round(day * DAY / step), length if days is None else min(round((day + days) * DAY / step), length)
    )


def _is_sound(logger: Logger, day: float, days: float) -> bool:
    """There are readings in these days, and no fault reaches into them."""
    start, end = (logger.series.start + edge * DAY for edge in (day, day + days))
    overlaps = any(fault.start <= end and start <= fault.end for fault in logger.faults)
    return not overlaps and bool(np.isfinite(logger.series.values[_rows(logger, day, days)]).any())


def _labelled(logger: Logger, rows: slice, reason: Reason) -> Logger:
    """The label begins and ends on a reading."""
    times = logger.series.times[rows][np.isfinite(logger.series.values[rows, 0])]
    added = [Fault(0, int(times[0]), int(times[-1]), reason.name.lower())] if len(times) else []
    return logger._replace(faults=tuple(sorted((*logger.faults, *added), key=lambda fault: fault.start)))
