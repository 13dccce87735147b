"""How far each reading is from what its references predict. An offset is a step in it, and a drift a ramp.

The published estimate cannot show this, as it leans on every reading that was let pass.
"""

import numpy as np

from cleaning.dbn.interface import OBVIOUS, Floats, Mask, Reason, Series, Verdicts
from cleaning.dbn.tower.readings import middle


def find_departures(series: Series, verdicts: Verdicts, bad: Mask, usual: Floats, guided: Floats) -> Floats:
    """From its mast's other good sensors, or else from what other stations `guided` one to expect.

    A sensor that is alone in both ways has only its `usual` temperature. `bad` is by label.
    """
    raw = np.where(np.isin(verdicts.reason, OBVIOUS), np.nan, series.values)
    is_good = (~verdicts.suspected | (verdicts.reason == Reason.DISAGREE)) & ~bad
    anomalies, expected = np.where(is_good, raw - usual, np.nan).T.astype(np.float32), guided.copy()
    evaluated = np.flatnonzero(np.isfinite(usual).any(axis=0))
    for sensor in evaluated:
        if len(others := evaluated[evaluated != sensor]):
            by_mast = usual[:, sensor] + middle(anomalies[others])
            expected[:, sensor] = np.where(np.isnan(by_mast), guided[:, sensor], by_mast)
        elif np.isnan(guided[:, sensor]).all():
            expected[:, sensor] = usual[:, sensor]
    return raw - expected
