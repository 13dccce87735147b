"""From a fault's probability and the size of the error to flags and the paper's four grades."""

import numpy as np

from cleaning.dbn.interface import Codes, Flag, Reason, State, Verdicts
from cleaning.dbn.tower.readings import ABSENT, Findings
from cleaning.dbn.tower.tables import Singles

# A refused reading fails, rather than being suspect, when both of these are exceeded.
SURE = 0.9
LARGE_ERROR = 2.0  # °C
# An accepted reading is good, rather than very good, when either of these is.
DOUBTFUL = 0.1
UNUSUAL_SDS = 2.0


def grade(raw: Singles, obvious: Codes, findings: Findings, estimate: Singles, sd: Singles) -> Verdicts:
    """`raw` is NaN where a reading is missing or has an obvious fault."""
    failed = obvious != Reason.NONE
    probability, reason = findings = Findings(failed.astype(np.float32), obvious).otherwise(findings)
    present = failed | ~np.isnan(raw)
    refused, error = findings.faulty & present, np.abs(raw - estimate)
    grave = failed | (probability > SURE) & (error > LARGE_ERROR)
    doubtful = (probability > DOUBTFUL) | (error > UNUSUAL_SDS * sd)
    flag = np.where(refused, np.uint8(Flag.SUSPECT) + grave, np.uint8(Flag.GOOD))
    state = np.where(refused, np.uint8(State.BAD) + grave, np.uint8(State.VERY_GOOD) + doubtful)
    return Verdicts(
        flag=np.where(present, flag, np.uint8(Flag.MISSING)),
        state=state * present,
        reason=reason * refused,
        fault_probability=np.where(present, probability, ABSENT),
        estimate=estimate,
        estimate_sd=sd,
    )
