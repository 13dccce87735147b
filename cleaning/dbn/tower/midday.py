"""A lone sensor's lost shield, or its fall to the ground: middays too far above their nights.

A day's rise r lies anywhere between nothing, under cloud, and what a clear sky gives in that season:

    p(r) ∝ σ(r / blur) × σ((clear − r) / blur)

with σ the logistic function. In the sun the whole of that is stretched, so it is the clear days that tell.
A sensor is lone on the days when no other has readings, however many the station has had.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Mask, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, infer, sound_belief
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.tables import HOURS, Integers, Singles, local_mean, look_up, totals, unseen
from stations.clock import DAY, HOUR, YEAR

# Solar hours that bound the dawn, midday and evening windows. A day is judged when the last one closes.
WINDOWS = ((2, 6), (9, 15), (18, 22))
LEAST_OBSERVED = 2 * HOUR  # of each window
FITS = 3


class Midday(NamedTuple):
    rate: Rate = Rate(every=3000, lasts=20)
    stretch: float = 1.6  # of the rise, on a sensor in the sun
    least_warming: float = 2.5  # °C that the sun adds to a clear day's rise, however small that is
    clear_sds: float = 1.5  # how far a clear day's rise is above the mean
    blur: float = 0.25  # of the rises' standard deviation
    freak_days: float = 0.03  # the share of sound days, as in a foehn, that overshoot by far more
    greatest_evidence: float = 7.0  # log odds, as one day alone may have had another fault
    # Weather lasts, so days are not wholly separate evidence; and dull weather lasts longest.
    clear_weight: float = 0.9
    dull_weight: float = 0.7
    season_days: float = 20.0  # over which the mean and the standard deviation are averaged
    clip_sds: float = 1.8  # days further above the mean may be the very fault, and are fitted as if here
    least_sd: float = 0.5  # °C
    one_year: float = 0.25  # the standard deviation's doubt in a single year, whose season may have been dull
    unseen_sd: float = 6.0  # °C of doubt in a season that the record does not cover


MIDDAY = Midday()


def start_midday(sensors: int) -> Arrays:
    windows = np.zeros((sensors, len(WINDOWS)))
    return {"sums": windows, "counts": windows.copy(), "belief": np.tile(sound_belief(1), (sensors, 1))}


def fit_midday(sound: Readings, noon: Floats) -> Floats:
    """(season, hour, 2 × sensor): the mean of a day's rise at each sensor, then its standard deviation."""
    rises = _measure(sound, noon, start_midday(len(sound.values)))
    means, sds = zip(
        *(_fit_rises(one[np.isfinite(one)], sound.cells[np.isfinite(one)]) for one in rises), strict=True
    )
    return np.stack([*means, *sds], axis=2)


def _fit_rises(rises: Singles, cells: Integers) -> tuple[Floats, Floats]:
    def by_season(values: Singles) -> Floats:
        sums, counts = (np.tile(total.sum(axis=1, keepdims=True), HOURS) for total in totals(values, cells))
        return local_mean(sums, counts, MIDDAY.season_days, hours=1.0, prior=5.0)

    clipped = rises
    for _ in range(FITS):
        mean = by_season(clipped)
        sd = np.sqrt(by_season((clipped - look_up(mean, cells)) ** 2) + MIDDAY.least_sd**2)
        clipped = np.minimum(rises, look_up(mean + MIDDAY.clip_sds * sd, cells))
    years = max(len(rises) * DAY / YEAR, 1)
    doubt = unseen(totals(rises, cells)[1], day=1 / HOURS) * MIDDAY.unseen_sd
    return mean, np.hypot(sd * (1 + MIDDAY.one_year / years**2), doubt)


def find_sunlit(
    readings: Readings,
    usual: Floats,
    noon: Floats,
    sensitivity: float,
    state: Arrays,
    hindsight: bool,
    watched: Mask | None = None,
) -> Findings:
    """`watched` marks where other stations keep a sensor company."""
    present = ~np.isnan(readings.values)
    alone = present & (present.sum(axis=0) == 1) & (True if watched is None else ~watched)
    rises = _measure(readings.without(~alone), noon, state)
    sensors, rows = np.nonzero(np.isfinite(rises))
    # Release 0.1 stored only the first sensor's.
    tables = look_up(usual, readings.cells[rows]).reshape(2, usual.shape[2] // 2, len(rows))
    mean, sd = tables[:, sensors % tables.shape[1], np.arange(len(rows))]
    if hindsight:  # a day's evidence belongs at its noon
        at = np.maximum(rows - (WINDOWS[-1][1] * HOUR - DAY // 2) // readings.step, 0)
    log_ratio = np.zeros_like(rises)
    log_ratio[sensors, at if hindsight else rows] = sensitivity * _weigh(rises[sensors, rows], mean, sd)
    # With company, the sensor is for the others to judge.
    log_ratio[present & ~alone] = -readings.step / DAY
    chances = [
        infer(Evidence.steady(MIDDAY.rate, readings.step, one[None]), belief, hindsight)[0]
        for one, belief in zip(log_ratio, state["belief"], strict=True)
    ]
    return Findings.of(np.stack(chances) * alone, Reason.SUN)


def _weigh(rise: Singles, mean: Singles, sd: Singles) -> Singles:
    clear, blur = np.maximum(mean, 0) + MIDDAY.clear_sds * sd, MIDDAY.blur * sd
    dull = np.minimum(mean - MIDDAY.clear_sds * sd, 0)

    def density(top: Singles, top_blur: Singles) -> Singles:
        edges = np.logaddexp(0, (dull - rise) / blur) + np.logaddexp(0, (rise - top) / top_blur)
        return -edges - np.log(top - dull)

    top = np.maximum(MIDDAY.stretch * clear, clear + MIDDAY.least_warming)
    sound = np.logaddexp(density(clear, blur), np.log(MIDDAY.freak_days) + density(clear, 2.5 * blur))
    log_ratio = np.minimum(density(top, top / 6) - sound, MIDDAY.greatest_evidence)
    return log_ratio * np.where(log_ratio > 0, MIDDAY.clear_weight, MIDDAY.dull_weight)


def _measure(readings: Readings, noon: Floats, state: Arrays) -> Singles:
    since_midnight = (readings.times - int(noon) + DAY // 2) % DAY
    return _rises(readings.values, since_midnight, readings.step, state["sums"], state["counts"])


@compiled
def _rises(values: Singles, since_midnight: Integers, step: int, sums: Floats, counts: Floats) -> Singles:
    """Midday's mean less that of dawn and evening, on the row that closes each well-observed day."""
    rises = np.full(values.shape, np.nan, np.float32)
    for i in range(len(values)):
        total, count = sums[i], counts[i]
        for t, second in enumerate(since_midnight):
            for k, (opens, closes) in enumerate(WINDOWS):
                if opens * HOUR <= second < closes * HOUR and not np.isnan(values[i, t]):
                    total[k] += values[i, t]
                    count[k] += 1
            if (second - WINDOWS[-1][1] * HOUR) % DAY < step:
                if min(count[0], count[1], count[2]) * step >= LEAST_OBSERVED:
                    rises[i, t] = total[1] / count[1] - (total[0] / count[0] + total[2] / count[2]) / 2
                for k in range(len(WINDOWS)):
                    total[k] = count[k] = 0.0
    return rises
