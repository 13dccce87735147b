"""From a spell of days to the readings at which it begins and ends."""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.survey.comparison import Comparison, Fit
from cleaning.dbn.tower.survey.field_log import Change, edge_odds, is_near
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.dbn.tower.survey.spells import likeliest_edge, mixture, previous_reading, student
from stations.clock import DAY

REACH = 3 * DAY  # on either side of where the daily chain puts an edge
UNWITNESSED = 3 * DAY  # for which a fault is taken to go on without a reference
UNSEEN_JUMP = 0.3  # the chance that a fault comes or goes too gradually for a jump to show
LEAST_STEP = 0.1  # °C


def date_spell(
    readings: Readings,
    climate: Climate,
    sensor: int,
    fit: Fit,
    start: int,
    stop: int,
    changes: Sequence[Change] = (),
) -> slice:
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
        return int(rows[0]) + likeliest_edge(
            sign * log_ratio, np.nan_to_num(jump) + edge_odds(changes, near.times)
        )

    if fit.ramp:
        first = int(times.searchsorted(fit.ramp[0]))
    else:
        first = edge(start - REACH, start + inward, 1) if start > times[0] + readings.step else 0
    may_have_ended = stop <= times[-1] or is_near(changes, times[-1])
    return slice(first, edge(stop - inward, stop + REACH, -1) if may_have_ended else len(times))


def unwitnessed_end(regime: Regime, sensor: Comparison, readings: Readings) -> list[Regime]:
    """Once its references have gone, nothing says that a fault goes on, so the finding ends.

    The rest is a disagreement with no partner, and so a question, until the readings jump back by its size.
    """
    last = int(sensor.times[~np.isnan(sensor.error)][-1]) + sensor.step
    if min(regime.end, readings.times[-1]) - last <= UNWITNESSED:
        return [regime]
    later = regime.since(last + 1)._replace(reason=Reason.DISAGREE, probability=regime.probability / 2)
    rows = later.rows(readings.times)
    values = readings.anomalies[regime.sensor, rows]
    steps = values - previous_reading(values)[0]
    size = later.offsets[0] + (later.gain - 1) * readings.values[regime.sensor, rows] / later.gain
    usual = np.quantile(np.append(np.abs(steps[~np.isnan(steps)]), 0), 0.99)
    back = np.flatnonzero((np.abs(steps + size) < np.abs(size) / 4) & (np.abs(steps) > usual))
    end = int(readings.times[rows][back[0]]) - 1 if len(back) else later.end
    return [regime._replace(end=last), later._replace(end=end)]
