import io
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower import TowerModel
from tests.cleaning.tower.masts import ROWS_A_DAY, assert_same, days, limits, sound_mast, spoil, train

ROWS = 120 * ROWS_A_DAY


@cache
def troubled(sensors):
    series, sunshine = sound_mast(sensors=sensors)
    series = spoil(series, sunshine, Reason.DRIFT, days(40, 70))
    series = spoil(series, sunshine, Reason.NOISE, days(60, 63), sensor=sensors - 1)
    series.values[days(20, 22), 0] = -53.3
    series.values[days(90, 92)] = np.nan
    return series, train(series)


def through_a_file(arrays):
    file = io.BytesIO()
    np.savez(file, **arrays)
    file.seek(0)
    return dict(np.load(file, allow_pickle=False))


@settings(max_examples=8)
@given(sensors=st.sampled_from([1, 4]), cuts=st.lists(st.integers(0, ROWS), max_size=6))
def test_pieces_give_exactly_what_the_whole_gives(sensors, cuts):
    series, model = troubled(sensors)
    pieces, saved = [], None
    for first, stop in pairwise(sorted([0, *cuts, *(cut + 1 for cut in cuts), ROWS + 1])):
        verdicts, saved = model.filter(series.rows(first, stop), limits(series), saved)
        pieces.append(verdicts)
        saved = through_a_file(saved)
    assert_same(map(np.concatenate, zip(*pieces, strict=True)), model.filter(series, limits(series))[0])


def test_the_saved_state_is_left_as_it_was():
    series, model = troubled(4)
    _, saved = model.filter(series.rows(0, 3000), limits(series))
    before = through_a_file(saved)
    model.filter(series.rows(3000), limits(series), saved)
    model.smooth(series.rows(3000), limits(series), saved)
    assert_same(saved.values(), before.values())


def test_hindsight_knows_of_a_fault_that_is_already_under_way():
    series = spoil(*sound_mast(), Reason.SUN, days(50, 70))
    model, night = train(series.rows(0, 45 * ROWS_A_DAY)), days(60.25, 60.45)
    _, saved = model.filter(series.rows(0, night.start), limits(series))
    window = series.rows(night.start, night.stop)
    assert (model.smooth(window, limits(series), saved).reason[:, 0] == Reason.SUN).all()
    assert not model.smooth(window, limits(series)).refused.any()


def test_a_very_long_series_is_revised_in_pieces_much_as_it_would_be_whole(monkeypatch):
    series, model = troubled(4)
    whole = model.smooth(series, limits(series))
    monkeypatch.setattr("cleaning.dbn.tower.model.PIECE_READINGS", 4 * 25 * ROWS_A_DAY)
    assert (model.smooth(series, limits(series)).flag != whole.flag).mean() < 0.001


@pytest.mark.parametrize("sensors", [1, 4])
def test_a_stored_model_and_a_retrained_one_give_the_same_verdicts(sensors):
    series, model = troubled(sensors)
    for other in (TowerModel.from_arrays(through_a_file(model.to_arrays())), train(series)):
        assert_same(other.smooth(series, limits(series)), model.smooth(series, limits(series)))
