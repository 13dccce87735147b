"""A sensor with too little history for a model: only its neighbours can check it, and only for gross faults.

    odds = (error² / (degrees² + (scales × the expected scale)²)) ^ sharpness

The readings that pass stay not evaluated.
"""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Flag, Reason, Series, Verdicts
from cleaning.dbn.tower.grading import grade
from cleaning.dbn.tower.guard import guard_repairs
from cleaning.dbn.tower.outlook import ALLOWANCE, Outlook
from cleaning.dbn.tower.readings import ABSENT, Findings, Readings
from cleaning.dbn.tower.survey.regime import Survey


class Gross(NamedTuple):
    degrees: float = 9.0  # °C: about the most that a thunderstorm or a foehn parts neighbours by
    scales: float = 5.0
    sharpness: float = 8.0


GROSS = Gross()


def check_gross(
    series: Series, verdicts: Verdicts, columns: list[int], survey: Survey, outlook: Outlook | None
) -> None:
    """Changes these columns of `verdicts`, which the survey and the outlook are of."""
    unjudged = verdicts.flag.T[columns] == Flag.NOT_EVALUATED
    readings = Readings.of(series._replace(values=series.values[:, columns])).without(~unjudged)
    mean, scale = (outlook.mean, outlook.scale) if outlook else 2 * [np.full_like(readings.values, ABSENT)]
    repairs, _ = guard_repairs(survey.repairs(readings, noon=0.0), readings.values, mean, scale)
    limit = np.hypot(GROSS.degrees, GROSS.scales * scale)
    odds = np.nan_to_num(np.minimum(np.abs(readings.values - mean) / limit, 10)) ** (2 * GROSS.sharpness)
    findings = repairs.findings.otherwise(Findings.of(odds / (1 + odds), Reason.UNKNOWN))
    is_repaired, sd = ~np.isnan(repairs.air), ALLOWANCE.interval * scale
    mean, sd = np.where(is_repaired, repairs.air, mean), np.where(is_repaired, repairs.sd, sd)
    # A single station that contradicts it may itself be the one that is wrong.
    is_alone = ~repairs.findings.faulty & ~outlook.vouched if outlook else False
    is_kept = (repairs.kept | is_alone) & unjudged
    sd, mean = (
        np.where(is_kept, np.hypot(readings.values - mean, sd), sd),
        np.where(is_kept, readings.values, mean),
    )
    graded = grade(readings.values, np.zeros_like(findings.reason), findings, mean, sd)
    for name, array in verdicts._asdict().items():
        changed = graded.refused | (name.startswith("estimate") & ~unjudged)
        array.T[columns] = np.where(changed, getattr(graded, name), array.T[columns])
