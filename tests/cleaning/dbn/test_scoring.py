import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.dbn.scoring import Counts, count, total, widen


def mask(text):
    return np.array([character == "x" for character in text], bool)


def test_only_scored_readings_are_counted():
    counts = count(mask("xxx.......x"), mask("x..xxx....x"), mask("xxxxxxxxxx."))
    assert counts == Counts(tp=1, fp=2, fn=3, tn=4)
    assert (counts.precision, counts.recall, counts.f1) == (1 / 3, 1 / 4, 2 / 7)
    assert (counts.false_positive_rate, counts.unflagged_share) == (2 / 6, 7 / 10)


def test_ratios_of_nothing_are_undefined():
    nothing = total([])
    assert nothing == Counts(0, 0, 0, 0)
    ratios = nothing.precision, nothing.recall, nothing.f1, nothing.false_positive_rate
    assert {*ratios, nothing.unflagged_share} == {None}


def test_counts_add_up():
    assert total(iter([Counts(1, 2, 3, 4), Counts(10, 20, 30, 40)])) == Counts(11, 22, 33, 44)


def test_only_correct_flags_of_subtle_faults_are_widened():
    flagged, faulty, trivial = mask("..x....x....x.."), mask(".xx....x......."), mask(".......x.......")
    assert (widen(flagged, faulty, trivial, 2) == mask("xxxxx..x....x..")).all()


@given(st.lists(st.tuples(st.booleans(), st.booleans(), st.booleans())), st.sampled_from([0, 1, 3, 10**30]))
def test_widening_agrees_with_the_definition(rows, reach):
    flagged, faulty, trivial = np.array(rows, bool).reshape(-1, 3).T
    seeds = [row for row, (flag, fault, plain) in enumerate(rows) if flag and fault and not plain]
    expected = [flagged[row] or any(abs(row - seed) <= reach for seed in seeds) for row in range(len(rows))]
    assert widen(flagged, faulty, trivial, reach).tolist() == expected


def test_a_negative_reach_is_refused():
    with pytest.raises(ValueError, match="negative"):
        widen(mask("x"), mask("x"), mask("."), -1)
