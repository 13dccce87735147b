"""Learning from dirty data: screen, fit, flag, refit. Reviews, where there are any, overrule the flags."""

import numpy as np

from cleaning.dbn.interface import Codes, Floats, Known, Mask
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.climate import fit_climate
from cleaning.dbn.tower.detection import Detector, start_memory
from cleaning.dbn.tower.disagreement import SurveyContext
from cleaning.dbn.tower.midday import fit_midday
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.screening import screen
from cleaning.dbn.tower.stuck_and_buried import find_stillness, fit_movement, start_stillness
from stations.clock import DAY

REFITS = 1
# Longer records are flagged piece by piece, which bounds the memory that training needs.
PIECE_READINGS = 1_500_000

SENSITIVITIES = (1.0, 0.7, 1.4, 0.5, 2.0)
# What a verdict that changes in unreviewed time costs, against 1 for one that contradicts a review.
UNREVIEWED_COST = 0.25
LONGEST_QUICK_FAULT = 14 * DAY  # a longer one counts for no more, or any stray flag in it would be a gain


def train_detector(
    readings: Readings, context: SurveyContext, reach: Floats, known: Codes, suspect: Mask
) -> tuple[Detector, Readings]:
    """The detector, and the sound readings that it was fitted to."""
    unrefused, unreviewed = readings.without(known >= Known.FAULTY), known == Known.UNREVIEWED
    movement = fit_movement(unrefused)

    def fit(doubted: Mask) -> tuple[Detector, Readings]:
        sound = unrefused.without((doubted | suspect) & unreviewed)
        climate = fit_climate(sound, vouched=(doubted & np.isfinite(sound.values)).max(axis=0))
        return Detector(climate, movement, reach, fit_midday(sound, climate.noon)), sound

    still = find_stillness(unrefused, movement, 1.0, start_stillness(len(known)), hindsight=True)
    detector, sound = fit(np.isnan(screen(unrefused.without(still.faulty)).values))
    for _ in range(REFITS):
        detector, sound = fit(_faulty(detector, unrefused, context))
    if not unreviewed.all():
        detector = _tune(detector, readings, context, known)
    return detector, sound.about(detector.climate.baseline)


def _tune(detector: Detector, readings: Readings, context: SurveyContext, known: Codes) -> Detector:
    """The sensitivity that contradicts the fewest reviews, if it gains more than a day's readings."""
    candidates = [detector._replace(sensitivity=sensitivity) for sensitivity in SENSITIVITIES]
    verdicts = [_faulty(candidate, readings, context) for candidate in candidates]
    wanted = np.where(known == Known.UNREVIEWED, verdicts[0], known >= Known.FAULTY)
    cost = np.where(known == Known.UNREVIEWED, UNREVIEWED_COST, 1.0) * np.isfinite(readings.values)
    for sensor, faulty in enumerate(known >= Known.FAULTY):
        for first, stop in runs(faulty):
            cost[sensor, first:stop] *= min(LONGEST_QUICK_FAULT / readings.step / (stop - first), 1)
    cost[context.repaired] = 0  # the survey has undone these, so they are not there to be found
    costs = np.array([cost[verdict != wanted].sum() for verdict in verdicts])
    costs[1:] += DAY / readings.step
    return candidates[costs.argmin()]


def _faulty(detector: Detector, readings: Readings, context: SurveyContext) -> Mask:
    memory = start_memory(len(readings.values))
    pieces = np.array_split(np.arange(len(readings.times)), -(-readings.values.size // PIECE_READINGS))
    return np.hstack(
        [
            detector.detect(readings.at(rows), context.at(rows), memory, hindsight=True)[0].faulty
            for rows in pieces
        ]
    )
