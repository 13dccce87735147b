"""F1 (and false alarms a sensor-year) with hindsight over the whole record, month by month, and live."""

import sys
from itertools import pairwise

import numpy as np

from cleaning.dbn.interface import Verdicts
from cleaning.dbn.tower import TowerModel
from cleaning.pipeline.deciding import decide
from cleaning.simulation import NETWORK, simulate
from tests.benchmarks.tower_cases import BOTH, Case, Score, groups, score

TARGETS = {
    "real": Score(0.97, 1.5),
    "mast": Score(0.92, 1.5),
    "lone": Score(0.80, 2),
    "tower": Score(0.95, 3),
    "single": Score(0.65, 2),
    "expert": Score(0.78, 12),
    "snow": Score(0.98, 5),
}
LIVE_TOWER_F1 = 0.85
MONTHLY_LOSS = 0.02  # of F1, against the whole record


def month_by_month(model, series, limits):
    """As the portal does: each month from the state after the one before, with the next one's hindsight."""
    months = series.times.astype("datetime64[s]").astype("datetime64[M]")
    starts = [*np.unique(months, return_index=True)[1].tolist(), len(months)]
    pieces, saved = [], None
    for (first, stop), ahead in zip(pairwise(starts), [*starts[2:], None], strict=True):
        pieces.append(model.smooth(series.rows(first, ahead), limits, saved).rows(0, stop - first))
        saved = model.state_after(series.rows(first, stop), limits)
    return Verdicts(*map(np.concatenate, zip(*pieces, strict=True)))


def simulated_case(site):
    series, _, faults = simulate(site, end=1_750_000_000, days=2557, seed=1)
    faulty, scored, times = np.zeros(series.values.shape, bool), np.isfinite(series.values), series.times
    for fault in faults:
        rows = (times >= fault.start) & (times <= fault.end)
        faulty[rows, fault.sensor] = True
        scored[rows, fault.sensor] &= fault.kind != "sentinel"
    return Case(site.code, "simulated", series, faulty, np.ones_like(scored), scored)


def three_ways(case):
    series, limits = case.series, case.limits
    model = TowerModel.train(series, limits)
    decided = (
        decide(series, model.smooth(series, limits)),
        decide(series, month_by_month(model, series, limits)),
        decide(series, model.filter(series, limits)[0], live=True),
    )
    return [(case, verdicts.refused) for verdicts, _ in decided]


def main():
    met = True
    print(f"{'group':10} {'whole':>12} {'monthly':>12} {'live':>12} {'target':>12}")
    for group, cases in (groups(BOTH) | {"simulated": map(simulated_case, NETWORK)}).items():
        whole, monthly, live = map(score, zip(*map(three_ways, cases), strict=True))
        target = TARGETS.get(group, TARGETS["tower"])
        print(f"{group:10} {whole} {monthly} {live} {target}")
        met &= whole.f1 >= target.f1 and whole.alarms <= target.alarms
        met &= monthly.f1 >= whole.f1 - MONTHLY_LOSS and (group != "tower" or live.f1 >= LIVE_TOWER_F1)
    print(f"Also: monthly F1 within {MONTHLY_LOSS} of whole, and live tower F1 of {LIVE_TOWER_F1} or more.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
