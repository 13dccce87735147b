"""Faults that show as disagreement along the mast.

A sensor's fault also disturbs its neighbours' residuals, so all faults compete in one chain, which holds
one at a time. Where that chain finds a fault, the next layer looks for another among the sensors left.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Mask, Reason
from cleaning.dbn.tower import faults
from cleaning.dbn.tower.chain import Evidence, infer, likelihood_ratio, sound_belief
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.faults.kind import Situation
from cleaning.dbn.tower.outlook import Outlook
from cleaning.dbn.tower.readings import ABSENT, REFUSE_ABOVE, Findings, Readings
from cleaning.dbn.tower.residuals import compare, start_residuals
from cleaning.dbn.tower.sunshine import sunshine
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY

MOST_LAYERS = 4
FORGET_AFTER = DAY // 2  # of skipped rows, when the chain starts again


class Disagreement(NamedTuple):
    tolerance: float = 0.3  # °C that is always harmless
    jitter: float = 0.25  # °C in one step that is always harmless
    wander_share: float = 0.7  # of a sensor's wander from its closest neighbour, which is harmless too
    fresh_days: float = 3.0  # the chain starts again with this many days' chance of each fault
    relapse: float = 100.0  # a sensor that has one lasting fault is this many times likelier to have another
    clear_share: float = 0.9  # of two sensors' blame, below which it cannot be said which is wrong


DISAGREEMENT = Disagreement()


class SurveyContext(NamedTuple):
    """What the survey, and other stations, have said of these readings."""

    surveyed: Mask  # (time,)
    repaired: Mask  # the sensor has a lasting fault, which has been undone
    outlook: Outlook | None = None

    def at(self, rows: Integers) -> "SurveyContext":
        outlook = self.outlook and self.outlook.at(rows)
        return SurveyContext(self.surveyed[rows], self.repaired.take(rows, axis=1), outlook)


def start_layers(sensors: int) -> list[Arrays]:
    states = sum(len(kind.blames(sensors)) for kind in faults.KINDS.values())
    return [
        start_residuals(sensors)
        | {
            "belief": sound_belief(states),
            "time": np.full(1, np.nan),
            "errors": np.full((2, sensors), np.nan),
        }
        | {
            f"{name}.{key}": array
            for name, kind in faults.KINDS.items()
            for key, array in kind.start(sensors).items()
        }
        for _ in range(min(max(sensors - 1, 1), MOST_LAYERS))
    ]


def find_disagreement(
    readings: Readings,
    climate: Climate,
    sensitivity: float,
    context: SurveyContext,
    layers: list[Arrays],
    hindsight: bool,
) -> tuple[Findings, Singles]:
    """The findings, and the readings mended: swaps undone and other faults NaN."""
    state, *deeper = layers
    situation = _situation(readings, climate, sensitivity, context, state)
    weighed = [kind.weigh(situation, _part(state, name)) for name, kind in faults.KINDS.items()]
    blames = [kind.blames(len(readings.values)) for kind in faults.KINDS.values()]
    evidence = Evidence.join(*(one.evidence for one in weighed))
    _set_priors(evidence, situation, np.concatenate(blames), context.repaired)
    chances = np.split(infer(evidence, state["belief"], hindsight), np.cumsum([len(b) for b in blames])[:-1])
    for chance, one in zip(chances, weighed, strict=True):
        chance *= one.harm
    findings, mended = _by_sensor(chances, blames, readings.values)

    rows = np.flatnonzero(findings.faulty.any(axis=0))
    if deeper and len(rows):
        rest = readings._replace(values=mended).at(rows)
        more, mended[:, rows] = find_disagreement(
            rest, climate, sensitivity, context.at(rows), deeper, hindsight
        )
        found = Findings(findings.probability.take(rows, axis=1), findings.reason.take(rows, axis=1))
        findings.probability[:, rows], findings.reason[:, rows] = found.otherwise(more)
    return findings, mended


def _part(state: Arrays, name: str) -> Arrays:
    return {key.removeprefix(f"{name}."): array for key, array in state.items() if key.startswith(f"{name}.")}


def _situation(
    readings: Readings, climate: Climate, sensitivity: float, context: SurveyContext, state: Arrays
) -> Situation:
    afresh = np.diff(readings.times, prepend=state["time"]) > max(FORGET_AFTER, readings.step)
    state["time"][:] = readings.times[-1]
    tolerance = np.hypot(DISAGREEMENT.tolerance, DISAGREEMENT.wander_share * climate.least_wander).astype(
        np.float32
    )
    exact = compare(readings, climate, state)
    if context.outlook:
        exact = context.outlook.where_alone(readings, *exact, state["errors"])
    levels, steps = exact[0].tolerating(tolerance), exact[1].tolerating(DISAGREEMENT.jitter)
    surprise = likelihood_ratio(steps.power * np.log(1 + steps.error**2 / steps.spread))
    surprise *= np.sqrt(np.float32(2 * np.pi) * steps.spread / steps.freedom)
    sun = sunshine(readings.times, climate.noon)
    return Situation(
        readings, levels, steps, *exact, surprise, sun, climate.wander, afresh, context.surveyed, sensitivity
    )


def _set_priors(evidence: Evidence, situation: Situation, blames: Mask, repaired: Mask) -> None:
    for sensor in np.flatnonzero(repaired.any(axis=1)):
        its_own = np.flatnonzero(blames[:, sensor] & (blames.sum(axis=1) == 1))
        evidence.begin[its_own] *= np.where(repaired[sensor], np.float32(DISAGREEMENT.relapse), 1)
    rows = np.flatnonzero(situation.afresh)
    evidence.begin[:, rows] *= DISAGREEMENT.fresh_days * DAY / situation.step
    evidence.stay[:, rows], evidence.end[:, rows] = 0, 1


def _by_sensor(chances: list[Singles], blames: list[Mask], values: Singles) -> tuple[Findings, Singles]:
    reasons = np.array([kind.reason for kind in faults.KINDS.values()], np.uint8)
    by_kind = np.zeros((len(reasons), *values.shape), np.float32)
    partner = np.full_like(values, ABSENT)
    for total, chance, blamed in zip(by_kind, chances, blames, strict=True):
        for state, sensors in zip(chance, map(np.flatnonzero, blamed), strict=True):
            for sensor in sensors:
                total[sensor] += state
            if len(sensors) == 2 and len(rows := np.flatnonzero(state > REFUSE_ABOVE)):
                partner[sensors[:, None], rows] = values[sensors[::-1, None], rows]
    # Added in a fixed order, so that a row judged alone gets exactly what it gets among others.
    findings = Findings.of(np.minimum(reduce(np.add, by_kind), 1), Reason.UNKNOWN)
    findings.reason[findings.faulty] = reasons[by_kind[:, findings.faulty].argmax(axis=0)]
    findings.reason[_undecided(findings.probability, values) & np.isnan(partner)] = Reason.DISAGREE
    return findings, np.where(findings.faulty, partner, values)


def _undecided(probability: Singles, values: Singles) -> Mask:
    """One of the only two sensors present is wrong, and the chain cannot say which."""
    present = ~np.isnan(values)
    blame = probability * present
    total = blame.sum(axis=0)
    shared = (total > REFUSE_ABOVE) & (blame.max(axis=0) < DISAGREEMENT.clear_share * total)
    return present & shared & (present.sum(axis=0) == 2)
