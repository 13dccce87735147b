"""A lone sensor's lost shield, seen as middays that stand further above their nights than the air's do."""

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Arrays, Floats, Reason
from cleaning.dbn.tower.chain import Evidence, Rate, infer, sound_belief
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.tables import HOURS, Integers, Singles, local_mean, look_up, totals, unseen
from stations.clock import DAY, HOUR

# Solar hours that bound the dawn, midday and evening windows. A day is judged when the last one closes.
WINDOWS = ((2, 6), (9, 15), (18, 22))
LEAST_OBSERVED = 2 * HOUR  # of each window

SEASON_DAYS = 25.0
PRIOR_DAYS = 5.0
FITS = 3
CLIP_SDS = 2.2  # days further above the mean may be the very fault, and are fitted as if here
LEAST_SD = 0.5  # °C
UNSEEN_SD = 6.0  # °C of doubt in a season that the record does not cover

LOST = Rate(every=700, lasts=4)
WARMING = 3.5  # °C that a lost shield adds to a clear day's rise
WARMING_SD = 1.0
FREAK_DAYS = 0.005  # the share of sound days that look like a lost shield
DAY_WEIGHT = 0.9  # fair weather lasts, so days are not wholly separate evidence


def start_midday() -> Arrays:
    return {"sums": np.zeros((2, len(WINDOWS))), "belief": sound_belief(1)}


def fit_midday(sound: Readings, noon: Floats) -> Floats:
    """(season, hour, 2): the mean and standard deviation of a day's rise at the first sensor."""
    rises = _measure(sound, noon, start_midday())
    rises, cells = rises[np.isfinite(rises)], sound.cells[np.isfinite(rises)]

    def by_season(values: Singles) -> Floats:
        sums, counts = (np.tile(total.sum(axis=1, keepdims=True), HOURS) for total in totals(values, cells))
        return local_mean(sums, counts, SEASON_DAYS, 1.0, PRIOR_DAYS)

    clipped = rises
    for _ in range(FITS):
        mean = by_season(clipped)
        sd = np.sqrt(by_season((clipped - look_up(mean, cells)) ** 2) + LEAST_SD**2)
        clipped = np.minimum(rises, look_up(mean + CLIP_SDS * sd, cells))
    doubt = unseen(totals(rises, cells)[1], day=1 / HOURS)
    return np.stack([mean, np.hypot(sd, doubt * UNSEEN_SD)], axis=2)


def find_sunlit(
    readings: Readings, usual: Floats, noon: Floats, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    rise = _measure(readings, noon, state)
    mean, sd = look_up(usual, readings.cells)
    # The clearer the day, the larger both its own rise and the sun's error.
    gain = 1 + WARMING / np.maximum(mean + sd, WARMING / 2)
    wider = np.sqrt((gain * sd) ** 2 + WARMING_SD**2)
    misfit = ((rise - gain * mean) / wider) ** 2 - ((rise - mean) / sd) ** 2
    sound = FREAK_DAYS + wider / sd * np.exp(np.clip(misfit / 2, -50, 50))
    log_ratio = -DAY_WEIGHT * sensitivity * np.log(sound)
    if hindsight:  # a day's evidence belongs at its noon
        late = (WINDOWS[-1][1] * HOUR - DAY // 2) // readings.step
        log_ratio = np.pad(log_ratio, (0, late))[late:]
    evidence = Evidence.steady(LOST, readings.step, log_ratio[None])
    return Findings.of(infer(evidence, state["belief"], hindsight), Reason.SUN)


def _measure(readings: Readings, noon: Floats, state: Arrays) -> Singles:
    since_midnight = (readings.times - int(noon) + DAY // 2) % DAY
    return _rises(readings.values[0], since_midnight, readings.step, state["sums"])


@compiled
def _rises(values: Singles, since_midnight: Integers, step: int, state: Floats) -> Singles:
    """Midday's mean less that of dawn and evening, on the row that closes each well-observed day."""
    rises = np.full(len(values), np.nan, np.float32)
    sums, counts = state[0], state[1]
    for t, second in enumerate(since_midnight):
        for k, (opens, closes) in enumerate(WINDOWS):
            if opens * HOUR <= second < closes * HOUR and not np.isnan(values[t]):
                sums[k] += values[t]
                counts[k] += 1
        if (second - WINDOWS[-1][1] * HOUR) % DAY < step:
            if min(counts[0], counts[1], counts[2]) * step >= LEAST_OBSERVED:
                rises[t] = sums[1] / counts[1] - (sums[0] / counts[0] + sums[2] / counts[2]) / 2
            for k in range(len(WINDOWS)):
                sums[k] = counts[k] = 0.0
    return rises
