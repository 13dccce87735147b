"""From a spell of days to the readings at which it begins and ends."""

import numpy as np

from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.comparison import Comparison, Fit
from cleaning.dbn.tower.survey.spells import likeliest_edge, mixture, previous_reading, student
from stations.clock import DAY

REACH = 3 * DAY  # on either side of where the daily chain puts an edge
UNSEEN_JUMP = 0.3  # the chance that a fault comes or goes too gradually for a jump to show
LEAST_STEP = 0.1  # °C


def date_spell(readings: Readings, climate: Climate, sensor: int, fit: Fit, start: int, stop: int) -> slice:
    """The rows of a spell that runs from about `start` to about `stop`, in seconds."""
    times, inward = readings.times, min(REACH, (stop - start) // 2)

    def edge(since: int, until: int, sign: int) -> int:
        rows = np.arange(*times.searchsorted([since, until]))
        near = Comparison.of(readings.at(rows).about(climate.baseline), climate).part(sensor, slice(None))
        errors = fit.errors(near)
        log_ratio = (
            np.mean([near.log_ratio(strength * errors) for strength in (0.7, 1.0)], axis=0)
            if len(fit.strengths) == 1
            else mixture(0.3, 0.0, near.log_ratio(errors))
        )
        before, span = previous_reading(near.error)
        steps = near.error - before
        scale = np.hypot(np.nanmean(np.append(np.abs(steps), LEAST_STEP)), 0.15 * errors) * np.sqrt(span)
        jump = mixture(UNSEEN_JUMP, 0.0, student(steps - sign * errors, scale) - student(steps, scale))
        return int(rows[0]) + likeliest_edge(sign * log_ratio, jump)

    if fit.ramp:
        first = int(times.searchsorted(fit.ramp[0]))
    else:
        first = edge(start - REACH, start + inward, 1) if start > times[0] + readings.step else 0
    return slice(first, edge(stop - inward, stop + REACH, -1) if stop <= times[-1] else len(times))
