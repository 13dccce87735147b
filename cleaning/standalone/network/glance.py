"""The network at a glance: what each sensor was doing in each narrow span of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Flag, Reason
from cleaning.standalone.network.sensor import CleanedSensor

SPANS = 600  # about one to two pixels each


class Condition(NamedTuple):
    name: str
    colour: str
    reasons: tuple[Reason, ...] = ()


# Kinds that call for the same remedy share a colour: colour-blind readers can tell no more than
# these eight apart (Okabe and Ito's). The pale ones are not flagged.
CONDITIONS = (
    Condition("Good", "#D3DCE0"),
    Condition("Gap", "#FFFFFF"),
    Condition("Not evaluated", "#97A1A8"),
    Condition("Question, not flagged", "#CDBBEF"),
    Condition("Wrong clock", "#0072B2", (Reason.CLOCK,)),
    Condition("Indoors", "#CC79A7", (Reason.INDOORS,)),
    Condition("Buried or stuck", "#56B4E9", (Reason.SNOW, Reason.FLAT, Reason.PINNED)),
    Condition("Offset, drift or scale", "#D55E00", (Reason.OFFSET, Reason.DRIFT, Reason.GAIN, Reason.UNIT)),
    Condition("Sun", "#E69F00", (Reason.SUN,)),
    Condition(
        "Spike, noise or error code", "#000000", (Reason.SPIKE, Reason.NOISE, Reason.SENTINEL, Reason.RANGE)
    ),
    Condition("Swap, copy or disagreement", "#009E73", (Reason.SWAP, Reason.COPY, Reason.DISAGREE)),
    Condition("Other fault", "#F0E442", (Reason.UNKNOWN,)),
)
SOUND, GAP, NOT_EVALUATED, QUESTION, FIRST_FAULT = range(5)
OUTSIDE = -1  # before its station's first reading, or after the last


def condition_of(reason: Reason) -> int:
    return next((at for at, own in enumerate(CONDITIONS) if reason in own.reasons), len(CONDITIONS) - 1)


BY_REASON = np.array([condition_of(reason) for reason in Reason])


class Run(NamedTuple):
    condition: int  # its position in CONDITIONS
    first: int  # spans
    stop: int
    start: int  # seconds since 1970, UTC
    end: int


def runs_of(sensor: CleanedSensor, period: tuple[int, int]) -> list[Run]:
    found = conditions(sensor, period)
    edges = np.append(np.flatnonzero(np.diff(found, prepend=OUTSIDE - 1)), SPANS)
    times = (period[0] + edges * (period[1] - period[0]) // SPANS).tolist()
    runs = map(Run, found[edges[:-1]].tolist(), edges.tolist(), edges[1:].tolist(), times, times[1:])
    return [run for run in runs if run.condition != OUTSIDE]


def conditions(sensor: CleanedSensor, period: tuple[int, int]) -> NDArray[np.intp]:
    """For each span: its commonest fault, so that a lone spike shows; or a question; or its usual state."""
    flag = sensor.verdicts.flag
    by_row = np.select(
        [
            sensor.verdicts.refused,
            sensor.verdicts.questioned,
            flag == Flag.MISSING,
            flag == Flag.NOT_EVALUATED,
        ],
        [BY_REASON[sensor.verdicts.reason], QUESTION, GAP, NOT_EVALUATED],
        SOUND,
    )
    spans = (sensor.seconds - period[0]) * SPANS // (period[1] - period[0] + 1)
    counts = np.bincount(spans * len(CONDITIONS) + by_row, minlength=SPANS * len(CONDITIONS)).reshape(
        SPANS, -1
    )
    faults = counts[:, FIRST_FAULT:]
    found = np.where(counts[:, QUESTION], QUESTION, counts.argmax(axis=1))
    found = np.where(faults.any(axis=1), FIRST_FAULT + faults.argmax(axis=1), found)
    # In a short record a span may fall between two rows, and takes the earlier.
    found = found[np.maximum.accumulate(np.where(counts.any(axis=1), np.arange(SPANS), 0))]
    found[: spans[0]] = OUTSIDE
    if sensor.seconds[-1] < period[1]:
        found[spans[-1] + 1 :] = OUTSIDE
    return found
