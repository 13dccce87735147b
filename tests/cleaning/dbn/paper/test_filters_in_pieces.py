import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.dbn.interface import Limits
from cleaning.dbn.paper import PaperModel
from cleaning.simulation import NETWORK, simulate
from tests.cleaning.dbn.paper.records import END, same

LIMITS = [Limits()] * 4


@pytest.fixture(scope="module", params=[300, 420, 3600])
def trained(request):
    series = simulate(NETWORK[2], END, 45, step=request.param).series
    series.values[100:, 1] = np.nan  # too little history
    series.values[300:350, 0] = np.nan
    return PaperModel.train(series, LIMITS), series.rows(0, 1000)


@given(cuts=st.lists(st.integers(0, 1000), max_size=6))
def test_pieces_give_exactly_what_the_whole_gives(trained, cuts):
    model, series = trained
    saved, pieces = None, []
    for first, stop in pairwise([0, *sorted(cuts), 1000]):
        verdicts, saved = model.filter(series.rows(first, stop), LIMITS, saved)
        pieces.append(verdicts)
    whole, last = model.filter(series, LIMITS)
    assert same(map(np.concatenate, zip(*pieces, strict=True)), whole)
    assert same(saved.values(), last.values())


def test_neither_readings_nor_saved_state_are_changed(trained):
    model, series = trained
    _, saved = model.filter(series.rows(0, 500), LIMITS)
    before = [array.copy() for array in (series.values, *saved.values())]
    model.filter(series.rows(500), LIMITS, saved)
    model.smooth(series.rows(500), LIMITS, saved)
    assert same(before, [series.values, *saved.values()])


def test_a_model_stored_without_pickle_gives_the_same_verdicts(trained):
    model, series = trained
    file = io.BytesIO()
    np.savez(file, **model.to_arrays())
    restored = PaperModel.from_arrays(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))
    assert same(restored.smooth(series, LIMITS), model.smooth(series, LIMITS))
    assert same(restored.baseline(series.times), model.baseline(series.times))


def test_a_series_of_another_step_is_refused(trained):
    model, series = trained
    with pytest.raises(ValueError, match="not on 4 at 60 s"):
        model.filter(series._replace(step=60), LIMITS)
