"""Faults that show as disagreement along the mast.

A sensor's fault also disturbs its neighbours' residuals, so all faults compete in one chain, which holds
one at a time. Where that chain finds a fault, the next layer looks for another among the sensors left.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import DAY, Arrays, Floats, Reason, Series
from cleaning.dbn.tower.bias import start_bias
from cleaning.dbn.tower.chain import Singles, infer, sound_belief
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.evidence import BIASES, REASONS, sunshine, weigh
from cleaning.dbn.tower.findings import REFUSE_ABOVE, Findings, runs
from cleaning.dbn.tower.residuals import Residuals, compare, start_residuals
from cleaning.dbn.tower.tables import Integers

MOST_LAYERS = 4
MATERIAL_OFFSET = 1.3
FORGET_AFTER = DAY // 2
FIRST_BELIEF = 1e-4
MATERIAL_BIAS = 0.7  # °C at which a drift is worth refusing as it happens
MATERIAL_DRIFT = 1.3  # °C that it must reach to be refused in hindsight
DRIFTS = slice(1, 3)


class Disagreement(NamedTuple):
    findings: Findings
    mended: Floats  # the readings with swaps undone and other faults NaN


def layers_for(sensors: int) -> int:
    return min(max(sensors - 1, 1), MOST_LAYERS)


def start_layer(sensors: int) -> Arrays:
    faults = len(REASONS) * sensors + sensors * (sensors - 1) // 2
    return start_residuals(sensors) | {
        "biases": np.stack([start_bias(sensors) for _ in BIASES]),
        "belief": sound_belief(faults, FIRST_BELIEF),
    }


def find_disagreement(
    series: Series, climate: Climate, sensitivity: float, states: list[Arrays], hindsight: bool
) -> Disagreement:
    mended, times = series.values.copy(), series.times
    found = Findings(np.zeros(mended.shape, np.float32), np.zeros(mended.shape, np.uint8))
    rows = np.arange(len(times))
    for state in states:
        values = mended[rows]
        levels, steps = compare(values, times[rows], series.step, climate, state)
        sun = sunshine(times[rows], climate.noon)
        afresh = ~(np.diff(times[rows], prepend=state["time"]) <= max(FORGET_AFTER, series.step))
        state["time"][:] = times[rows[-1]]
        evidence, sizes = weigh(
            levels, steps, sun, afresh, climate.wander, series.step, sensitivity, state["biases"]
        )
        chances = infer(evidence, state["belief"], hindsight)
        findings, partner = _by_sensor(chances, sizes, levels, series.step, hindsight)
        merged = Findings(found.probability[rows], found.reason[rows]).otherwise(findings)
        found.probability[rows], found.reason[rows] = merged
        swapped = np.where(
            findings.reason == Reason.SWAP, np.take_along_axis(values, partner, axis=1), np.nan
        )
        mended[rows] = np.where(findings.faulty, swapped, values)
        rows = rows[findings.faulty.any(axis=1)]
        if not len(rows):
            break
    return Disagreement(found, mended)


def _by_sensor(
    chances: Singles, sizes: Singles, levels: Residuals, step: int, hindsight: bool
) -> tuple[Findings, Integers]:
    """Each sensor's findings, and the sensor that it is likeliest to be swapped with."""
    rows, n = levels.error.shape
    own = chances[:, : len(REASONS) * n].reshape(rows, len(REASONS), n).transpose(1, 0, 2).copy()
    if hindsight:
        _date_drifts(own, sizes, levels, step)
    else:
        own[0] *= np.abs(sizes[0]) > MATERIAL_OFFSET
        own[DRIFTS] *= np.abs(sizes[DRIFTS]) > MATERIAL_BIAS
    swap, partner = np.zeros((rows, n), np.float32), np.zeros((rows, n), np.int64)
    for chance, i, j in zip(chances.T[len(REASONS) * n :], *np.triu_indices(n, 1), strict=True):
        for one, other in ((i, j), (j, i)):
            partner[chance > swap[:, one], one] = other
            np.maximum(swap[:, one], chance, out=swap[:, one])
    best, reason = swap.copy(), np.full((rows, n), Reason.SWAP, np.uint8)
    for chance, kind in zip(own, REASONS, strict=True):
        reason[chance > best] = kind
        np.maximum(best, chance, out=best)
    return Findings(np.minimum(own.sum(axis=0) + swap, 1), reason), partner


def _date_drifts(own: Singles, sizes: Singles, levels: Residuals, step: int) -> None:
    """Drop the drifts that came to nothing."""
    for k, (chances, biases) in enumerate(zip(own[:3], sizes, strict=True)):
        for chance, bias in zip(chances.T, biases.T, strict=True):
            for first, stop in runs(chance > REFUSE_ABOVE / 5):
                if np.quantile(np.abs(bias[first:stop]), 0.9 if k else 0.5) < (
                    MATERIAL_DRIFT if k else MATERIAL_OFFSET
                ):
                    chance[first:stop] = 0
