"""A lone sensor's lost shield, seen as middays that stand further above their nights than the air's do."""

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import DAY, Arrays, Floats, Reason, Series
from cleaning.dbn.tower.chain import Evidence, infer, sound_belief
from cleaning.dbn.tower.climate import unseen
from cleaning.dbn.tower.findings import Findings
from cleaning.dbn.tower.tables import HOUR, HOURS, by_cell, cells_of, local_mean, totals

# Solar hours that bound the dawn, midday and evening windows. A day is judged when the last one closes.
WINDOWS = ((1, 5), (8, 14), (17, 21))
JUDGED_AFTER_NOON = 10 * HOUR

SEASON_DAYS = 25.0
PRIOR_DAYS = 5.0
FITS = 3
CLIP_SDS = 2.2
LEAST_SD = 0.5  # °C
UNSEEN_RISE = 6.0  # °C of doubt in a season that the record does not cover

WARMING = 3.0  # °C that a lost shield adds to a clear day's rise
WARMING_SD = 1.0
FREAK_DAYS = 0.005  # the share of sound days that look like a lost shield
DAY_WEIGHT = 0.9  # fair weather lasts, so days are not wholly separate evidence
LOST_EVERY, LOST_FOR = 1500 * DAY, 15 * DAY


def start_midday() -> Arrays:
    return {"sums": np.zeros((2, len(WINDOWS))), "belief": sound_belief(1, 1e-3)}


def fit_midday(sound: Series, noon: Floats) -> Floats:
    """(2, season, hour): the mean and standard deviation of a day's rise."""
    rises, cells = _measure(sound, noon, start_midday()), cells_of(sound.times)
    judged = np.isfinite(rises)
    rises, cells = rises[judged], cells[judged]

    def by_season(values: Floats) -> Floats:
        sums, counts = (np.tile(total.sum(axis=1, keepdims=True), HOURS) for total in totals(values, cells))
        return local_mean(sums, counts, SEASON_DAYS, 1, PRIOR_DAYS)

    clipped = rises
    for _ in range(FITS):
        mean = by_season(clipped)
        sd = np.sqrt(by_season((clipped - by_cell(mean)[cells]) ** 2) + LEAST_SD**2)
        clipped = np.minimum(rises, by_cell(mean + CLIP_SDS * sd)[cells])
    doubt = unseen(totals(rises, cells)[1], 1 / HOURS)
    return np.stack([mean, np.hypot(sd, doubt * UNSEEN_RISE)])


def find_sunlit(
    series: Series, usual: Floats, noon: Floats, sensitivity: float, state: Arrays, hindsight: bool
) -> Findings:
    rise = _measure(series, noon, state)
    mean, sd = (by_cell(table)[cells_of(series.times)] for table in usual)
    # The clearer the day, the larger both its own rise and the sun's error.
    gain = 1 + WARMING / np.maximum(mean + sd, WARMING / 2)
    wider = np.hypot(gain * sd, WARMING_SD)
    likelihood = (
        wider
        / sd
        * np.exp(0.5 * (((rise - gain * mean) / wider) ** 2 - ((rise - mean) / sd) ** 2).clip(max=50))
    )
    ratio = np.nan_to_num(1 / (FREAK_DAYS + likelihood), nan=1.0) ** (DAY_WEIGHT * sensitivity)
    if hindsight:
        late = min(JUDGED_AFTER_NOON // series.step, len(ratio))
        ratio = np.concatenate([ratio[late:], np.ones(late)])
    ratio, ends = ratio.astype(np.float32)[:, None], series.step / LOST_FOR
    evidence = Evidence(ratio * (series.step / LOST_EVERY), ratio * (1 - ends), np.full_like(ratio, ends))
    return Findings(infer(evidence, state["belief"], hindsight), np.full(ratio.shape, Reason.SUN, np.uint8))


def _measure(series: Series, noon: Floats, state: Arrays) -> Floats:
    since_midnight = (series.times - int(noon) + DAY // 2) % DAY
    return _rises(series.values[:, 0].copy(), since_midnight, series.step, state["sums"])


@compiled
def _rises(values: Floats, since_midnight: np.ndarray, step: int, state: Floats) -> Floats:
    """Midday's mean less that of dawn and evening, on the row that closes each well-observed day."""
    rises = np.full(len(values), np.nan)
    sums, counts = state[0], state[1]
    for t, second in enumerate(since_midnight):
        for k, (opens, closes) in enumerate(WINDOWS):
            if opens * HOUR <= second < closes * HOUR and not np.isnan(values[t]):
                sums[k] += values[t]
                counts[k] += 1
        if (second - WINDOWS[-1][1] * HOUR) % DAY < step:
            if min(counts[0], counts[1], counts[2]) * step >= 2 * HOUR:
                rises[t] = sums[1] / counts[1] - (sums[0] / counts[0] + sums[2] / counts[2]) / 2
            for k in range(len(WINDOWS)):
                sums[k] = counts[k] = 0.0
    return rises
