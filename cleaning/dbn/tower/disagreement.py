"""Faults that show as disagreement along the mast.

A sensor's fault also disturbs its neighbours' residuals, so all faults compete in one chain, which holds
one at a time. Where that chain finds a fault, the next layer looks for another among the sensors left.
"""

import numpy as np

from cleaning.dbn.interface import Arrays, Reason
from cleaning.dbn.tower.chain import infer, sound_belief
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.evidence import REASONS, start_evidence, weigh
from cleaning.dbn.tower.forgiveness import forgive_episodes, forgive_readings
from cleaning.dbn.tower.readings import ABSENT, REFUSE_ABOVE, Findings, Readings
from cleaning.dbn.tower.tables import Singles

MOST_LAYERS = 4


def start_layers(sensors: int) -> list[Arrays]:
    faults = len(REASONS) * sensors + sensors * (sensors - 1) // 2
    layers = min(max(sensors - 1, 1), MOST_LAYERS)
    return [start_evidence(sensors) | {"belief": sound_belief(faults)} for _ in range(layers)]


def find_disagreement(
    readings: Readings, climate: Climate, sensitivity: float, layers: list[Arrays], hindsight: bool
) -> tuple[Findings, Singles]:
    """The findings, and the readings mended: swaps undone and other faults NaN."""
    state, *deeper = layers
    evidence, sizes = weigh(readings, climate, sensitivity, state)
    chances = infer(evidence, state["belief"], hindsight)
    if hindsight:
        _close_handovers(chances)
    own, swaps = np.split(chances, [len(REASONS) * len(readings.values)])
    own = own.reshape(len(REASONS), *readings.values.shape)
    if hindsight:
        forgive_episodes(own, sizes, readings.step)
    else:
        forgive_readings(own, sizes)
    findings, mended = _by_sensor(own, swaps, readings.values)

    rows = np.flatnonzero(findings.faulty.any(axis=0))
    if deeper and len(rows):
        rest = readings._replace(values=mended).at(rows)
        more, mended[:, rows] = find_disagreement(rest, climate, sensitivity, deeper, hindsight)
        found = Findings(findings.probability.take(rows, axis=1), findings.reason.take(rows, axis=1))
        findings.probability[:, rows], findings.reason[:, rows] = found.otherwise(more)
    return findings, mended


def _close_handovers(chances: Singles) -> None:
    """The chain can pass from one fault to another only through a sound row, which is then no evidence."""
    faulty = chances.sum(axis=0) > REFUSE_ABOVE
    between = np.flatnonzero(faulty[:-2] & ~faulty[1:-1] & faulty[2:]) + 1
    chances[:, between] = chances[:, between + 1]


def _by_sensor(own: Singles, swaps: Singles, values: Singles) -> tuple[Findings, Singles]:
    swap, partner = np.zeros_like(values), np.full_like(values, ABSENT)
    for chance, i, j in zip(swaps, *np.triu_indices(len(values), 1), strict=True):
        for one, other in ((i, j), (j, i)):
            np.copyto(partner[one], values[other], where=chance > REFUSE_ABOVE)
            np.maximum(swap[one], chance, out=swap[one])
    findings = Findings.of(np.minimum(own.sum(axis=0) + swap, 1), Reason.UNKNOWN)
    faulty = findings.faulty
    likeliest = np.array(REASONS, np.uint8)[own[:, faulty].argmax(axis=0)]
    findings.reason[faulty] = np.where(swap[faulty] > REFUSE_ABOVE, Reason.SWAP, likeliest)
    return findings, np.where(faulty, partner, values)
