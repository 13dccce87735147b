"""Each sensor's change since its own last reading, which may be several steps back."""

import numpy as np

from cleaning.dbn.compiler import compiled
from cleaning.dbn.interface import Floats
from cleaning.dbn.tower.tables import Integers, Singles


def start_changes(sensors: int) -> Floats:
    """Each sensor's last anomaly, and its time."""
    return np.full((2, sensors), np.nan)


@compiled
def changes_of(anomalies: Singles, times: Integers, step: int, state: Floats) -> tuple[Singles, Singles]:
    """Each anomaly's change and the steps that it spans. An absent sensor moves with the others."""
    n, rows = anomalies.shape
    changes, spans = np.empty_like(anomalies), np.empty_like(anomalies)
    carried, seen = state[0], state[1]
    for t in range(rows):
        total, count = 0.0, 0
        for i in range(n):
            changes[i, t], spans[i, t] = anomalies[i, t] - carried[i], (times[t] - seen[i]) / step
            if spans[i, t] == 1 and not np.isnan(changes[i, t]):
                total, count = total + changes[i, t], count + 1
        for i in range(n):
            if not np.isnan(anomalies[i, t]):
                carried[i], seen[i] = anomalies[i, t], times[t]
            elif count:
                carried[i] += total / count
    return changes, spans
