"""The paper's model of one sensor: training it, and running it over that sensor's readings."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.history import has_history
from cleaning.dbn.interface import Codes, Floats, Known, Mask
from cleaning.dbn.paper.calendar import DAYS, Places, window_sum
from cleaning.dbn.paper.inference import Evidence, Posterior, forward, revise_states, smooth_departure
from cleaning.dbn.paper.process import Process, fit_process
from cleaning.dbn.paper.screening import gross_faults
from cleaning.dbn.paper.states import BAD, STATES, VERY_GOOD, fit_transitions

SEASON_REACH = 31  # days from the training record within which its baseline still holds
MEMORY_SIZE = STATES + 3  # the belief in each state, then Δ's mean, variance and error variance


class SensorModel(NamedTuple):
    process: Process
    transitions: Floats

    def fresh_memory(self) -> Floats:
        return np.array([*self.transitions[VERY_GOOD], 0, self.process.spread, self.process.spread])

    def evidence(self, readings: Floats, obvious: Mask, places: Places) -> Evidence:
        baseline = places.interpolate(self.process.baseline)
        return Evidence(
            np.where(np.isnan(baseline), np.nan, readings),
            np.array(obvious),
            baseline,
            places.read(self.process.step_mean),
            places.read(self.process.step_variance),
            float(self.process.persistence),
        )

    def filter(self, evidence: Evidence, memory: Floats) -> Posterior:
        """Leaves in `memory` what the next readings start from."""
        return forward(evidence, self.transitions, memory[:STATES], memory[STATES:])

    def smooth(self, evidence: Evidence, memory: Floats) -> Posterior:
        mean, _, error_variance = memory[STATES:]
        belief, state, _, _ = self.filter(evidence, memory)
        revise_states(belief, state, self.transitions)
        return Posterior(belief, state, *smooth_departure(evidence, state, mean, error_variance))


def train_sensor(
    readings: Floats, obvious: Mask, known: Codes, places: Places, slots: int, step: int, transitions: Floats
) -> SensorModel | None:
    """Fit, filter, and fit again without what was refused. None if there is too little history."""
    doubted = known != Known.SOUND
    usable = np.where(obvious | (known == Known.FAULTY), np.nan, readings)
    usable[gross_faults(usable, step) & doubted] = np.nan
    if not has_history(readings, int(np.isfinite(usable).sum()), step):
        return None
    draft = SensorModel(fit_process(usable, places, slots, step), transitions)
    states = draft.filter(draft.evidence(readings, obvious, places), draft.fresh_memory()).state
    transitions = fit_transitions(states, ~np.isnan(readings), known, transitions)
    accepted = np.where((states >= BAD) & doubted, np.nan, usable)
    # A draft that refuses most of its own training data is no guide to which of it is wrong.
    is_guide = 2 * np.isfinite(accepted).sum() >= np.isfinite(usable).sum()
    process = fit_process(accepted, places, slots, step) if is_guide else draft.process
    process.baseline[_unknown_days(readings, places, slots)] = np.nan
    return SensorModel(process, transitions)


def _unknown_days(readings: Floats, places: Places, slots: int) -> Mask:
    """Days of the year far from any between the sensor's first reading and its last."""
    first, last = np.flatnonzero(~np.isnan(readings))[[0, -1]]
    lived = np.bincount(places.cell[first : last + 1] // slots, minlength=DAYS)
    return window_sum(lived, SEASON_REACH) == 0
