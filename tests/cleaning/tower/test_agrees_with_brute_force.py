from itertools import combinations, pairwise, product

import numpy as np
import pytest

from cleaning.dbn.tower.chain import HANDOVER, Evidence, infer
from cleaning.dbn.tower.neighbours import predict
from cleaning.dbn.tower.readings import middle
from cleaning.dbn.tower.tables import HOURS, SEASONS


def test_predictions_are_the_conditionals_of_the_normal_distribution():
    random = np.random.default_rng(0)
    root = random.normal(size=(SEASONS, HOURS, 4, 6))
    table, cells = root @ root.mT, random.integers(3, size=40)
    anomalies = np.where(random.random((4, 40)) < 0.3, np.nan, random.normal(size=(4, 40))).astype(np.float32)
    found = predict(anomalies, cells, table)
    for t, (a, covariance) in enumerate(zip(anomalies.T, table[0, cells], strict=True)):
        present = np.flatnonzero(np.isfinite(a))
        for i in range(4):
            others = present[present != i]
            weights = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, i])
            assert found.mean[i, t] == pytest.approx(weights @ a[others], abs=1e-5)
            assert found.variance[i, t] == pytest.approx(covariance[i, i] - weights @ covariance[others, i])
        precision = np.zeros((4, 4))
        precision[np.ix_(present, present)] = np.linalg.inv(covariance[np.ix_(present, present)])
        assert found.distance[t] == pytest.approx(np.nan_to_num(a) @ precision @ np.nan_to_num(a))
        for pair, (i, j) in enumerate(combinations(range(4), 2)):
            if i in present and j in present:
                contrast = precision[i, i] + precision[j, j] - 2 * precision[i, j]
                assert found.contrast[pair, t] == pytest.approx(contrast)


def test_hindsight_is_the_sum_over_every_path():
    faults, rows, sound = 2, 6, 2
    begin, stay, end = np.random.default_rng(0).lognormal(size=(3, faults, rows)).astype(np.float32)
    belief = np.array([0.2, 0.1, 0.7])

    def weight(t, before, after):
        if before == sound:
            return 1 if after == sound else begin[after, t]
        if after == sound:
            return end[before, t]
        return (after == before) * stay[before, t] + HANDOVER * begin[after, t]

    total = np.zeros((faults + 1, rows))
    for path in product(range(faults + 1), repeat=rows + 1):
        weights = [weight(t, *move) for t, move in enumerate(pairwise(path))]
        total[path[1:], range(rows)] += belief[path[0]] * np.prod(weights)
    found = infer(Evidence(begin, stay, end), belief, hindsight=True)
    np.testing.assert_allclose(found, (total / total.sum(axis=0))[:faults], rtol=1e-4)


def test_the_middle_is_the_median_of_what_is_present():
    values = np.array([[1, 5, np.nan, np.nan], [9, np.nan, 2, np.nan], [2, 6, np.nan, np.nan]], np.float32)
    np.testing.assert_array_equal(middle(values), [2, 5.5, 2, np.nan])
    np.testing.assert_array_equal(middle(values, upper=True), [2, 6, 2, np.nan])
