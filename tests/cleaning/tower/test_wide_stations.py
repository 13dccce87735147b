import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason, Surveying, Verdicts
from cleaning.dbn.registry import model_class
from cleaning.dbn.tower import TowerModel
from cleaning.dbn.tower.grouping import WIDEST, choose_groups
from cleaning.results.packing import pack_arrays, unpack_arrays
from tests.cleaning.tower.masts import assert_same, limits, train, wide_station

TOWER = model_class("tower")
OFFSET, SHORT = 6, 2  # sensors


def groups_of(series):
    return choose_groups(series, np.ones(series.values.shape[1], bool))


def group_with(groups, sensor):
    return next(group for group in groups if sensor in group.members)


@pytest.fixture(scope="module")
def series():
    series = wide_station(11)[0]
    series.values[300:600, OFFSET] += 4
    series.values[100:, SHORT] = np.nan
    return series


@pytest.fixture(scope="module")
def model(series):
    return TOWER.train(series, limits(series))


def test_each_sensor_gets_its_own_verdicts(series, model):
    verdicts = model.smooth(series, limits(series))
    assert verdicts.refused[300:600, OFFSET].all() and verdicts.refused.sum() < 310
    assert set(verdicts.flag[:100, SHORT]) == {Flag.NOT_EVALUATED}
    assert np.isnan(model.baseline(series.times)).any(axis=0).tolist() == [i == SHORT for i in range(11)]


def test_a_stored_model_goes_on_from_a_stored_state(series, model):
    restored = TOWER.from_arrays(unpack_arrays(pack_arrays(model.to_arrays())))
    first, saved = model.filter(series.rows(0, 400), limits(series))
    rest = restored.filter(series.rows(400), limits(series), unpack_arrays(pack_arrays(saved)))[0]
    pieces = Verdicts(*map(np.concatenate, zip(first, rest, strict=True)))
    assert_same(pieces, model.filter(series, limits(series))[0])
    assert restored.state_after(series.rows(0, 400), limits(series)).keys() == saved.keys()


def test_a_new_survey_is_laid_over_the_stored_model(series, model):
    later = series._replace(values=series.values.copy())
    later.values[700:, 9] = 1.8 * later.values[700:, 9] + 32
    found = model.resurvey(later, limits(later), np.zeros(later.values.shape, np.uint8), later.times[-1])
    laid = TOWER.from_arrays(model.to_arrays() | found.arrays)
    assert isinstance(laid, Surveying) and found.contradicts_training
    assert later.start < found.changed_from <= later.times[700]
    assert set(laid.smooth(later, limits(later)).reason[700:, 9]) == {Reason.UNIT}


def test_eight_sensors_with_a_history_are_one_model(series):
    narrow = series._replace(values=series.values[:, :9])
    assert pack_arrays(TOWER.train(narrow, limits(narrow)).to_arrays()) == pack_arrays(
        train(narrow).to_arrays()
    )


def test_a_wide_model_stored_without_groups_still_loads(series):
    assert isinstance(TOWER.from_arrays(train(series).to_arrays()), TowerModel)


def test_sensors_join_those_that_they_follow_best():
    series, order = wide_station(24)[0], np.random.default_rng(0).permutation(24)
    series.values[:] += np.random.default_rng(0).normal(0, 1, (len(series.values), 6)).repeat(4, axis=1)
    groups = groups_of(series._replace(values=series.values[:, order]))
    assert sorted(sensor for group in groups for sensor in group.members) == list(range(24))
    for sensor, mast in enumerate(order // 4):
        assert (order[group_with(groups, sensor).columns] // 4 == mast).sum() >= 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rows", [slice(None), slice(500, 800)])
def test_sensors_that_share_a_fault_are_outnumbered_by_sound_ones(seed, rows):
    series, sunshine = wide_station(16, seed=seed)
    series.values[rows, :5] += 7 * sunshine[rows, None]
    for group in groups_of(series):
        assert 2 * sum(column < 5 for column in group.columns) < len(group.columns) <= WIDEST


def test_a_sensor_that_outlives_the_others_has_company_throughout():
    series = wide_station(13, days=80)[0]
    series.values[:960, 1::2] = series.values[960:, 2::2] = np.nan
    groups = groups_of(series)
    for sensor, present in enumerate(np.isfinite(series.values).T):
        assert (
            np.isfinite(series.values[present][:, group_with(groups, sensor).columns]).sum(axis=1).min() >= 3
        )


def test_a_copy_is_modelled_beside_its_original():
    series = wide_station(18)[0]
    series.values[200:300, 17] = series.values[200:300, 0]
    assert 0 in group_with(groups_of(series), 17).members
