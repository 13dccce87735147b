"""A repair is a claim too: it has to land near what is expected without the sensor.

    |repair − expected| ≤ sds × the expectation's scale + degrees

A repair that does not is dropped. If the reading itself is as expected, the diagnosis was wrong there.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Mask
from cleaning.dbn.tower.readings import ABSENT, Findings
from cleaning.dbn.tower.survey.regime import Repairs
from cleaning.dbn.tower.tables import Singles


class Guard(NamedTuple):
    sds: float = 6.0
    degrees: float = 3.0  # °C, for the error of the repair itself
    refuted: float = 0.51  # the probability left to a refuted diagnosis: enough to ask about, and no more


GUARD = Guard()


def guard_repairs(repairs: Repairs, raw: Singles, expected: Singles, scale: Singles) -> tuple[Repairs, Mask]:
    """The repairs that may be published, and where the diagnosis is refuted."""
    limit = GUARD.sds * scale + GUARD.degrees
    dropped = np.abs(repairs.air - expected) > limit
    is_refuted = dropped & (np.abs(raw - expected) <= limit)
    probability, reason = repairs.findings
    findings = Findings(np.where(is_refuted, np.minimum(probability, GUARD.refuted), probability), reason)
    return repairs._replace(findings=findings, air=np.where(dropped, ABSENT, repairs.air)), is_refuted
