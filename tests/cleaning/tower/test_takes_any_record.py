import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason
from cleaning.dbn.tower import TowerModel
from tests.cleaning.tower.masts import days, limits, revised, sound_mast, spoil, train

pytestmark = pytest.mark.filterwarnings("error")


def test_a_short_record_gets_only_the_obvious_checks():
    series, _ = sound_mast(days=10, sensors=1)
    series.values[:2, 0] = -6999, np.nan
    model = TowerModel.from_arrays(train(series).to_arrays())
    verdicts, saved = model.filter(series, limits(series))
    assert verdicts.flag[:3, 0].tolist() == [Flag.FAIL, Flag.MISSING, Flag.NOT_EVALUATED]
    assert model.smooth(series, limits(series), saved).flag[-1, 0] == Flag.NOT_EVALUATED
    assert np.isnan(model.baseline(series.times)).all()


def test_thirty_days_with_small_gaps_are_evaluated():
    series, _ = sound_mast(days=30)
    series.values[days(10, 12)] = np.nan
    assert set(revised(series).flag.ravel()) == {Flag.GOOD, Flag.MISSING}


def test_sensors_may_join_and_leave():
    series = spoil(*sound_mast(sensors=6), Reason.OFFSET, days(90, 97), sensor=2)
    series.values[:, 0] = np.nan
    series.values[days(0, 110), 1] = np.nan
    series.values[days(0, 60), 2] = np.nan
    series.values[days(50, 120), 3] = np.nan
    verdicts = revised(series)
    assert verdicts.flag[-1].tolist() == [9, 2, 1, 9, 1, 1]
    assert np.array_equal(np.argwhere(verdicts.refused)[[0, -1]], [[90 * 48, 2], [97 * 48 - 1, 2]])
    assert np.isfinite(verdicts.estimate[:, 2:]).all()


@pytest.mark.parametrize(("minutes", "sensors"), [(1, 3), (10, 2), (60, 12), (72, 3), (180, 3), (1440, 3)])
def test_an_offset_is_found_at_any_step(minutes, sensors):
    series, _ = sound_mast(days=60, sensors=sensors, step=60 * minutes)
    fault = np.zeros(series.values.shape, bool)
    fault[len(fault) // 2 : len(fault) * 6 // 10, 0] = True
    refused = revised(series._replace(values=series.values + 6 * fault)).refused
    assert refused[fault].mean() > 0.95
    assert refused[~fault].mean() < 0.002


@pytest.mark.parametrize(("minutes", "resolution"), [(1, 0.1), (15, 0.5), (60, 1.0)])
@pytest.mark.parametrize("sensors", [1, 3])
def test_coarse_readings_are_not_taken_for_stuck_ones(minutes, resolution, sensors):
    series, _ = sound_mast(days=60, sensors=sensors, step=60 * minutes)
    coarse = series._replace(values=(series.values / resolution).round() * resolution)
    assert revised(coarse).refused.mean() < 0.002


@pytest.mark.parametrize("sensors", [1, 2, 4])
def test_a_sensor_that_never_worked_is_refused_and_the_rest_are_not(sensors):
    series, _ = sound_mast(sensors=sensors)
    series.values[:, 0] = 3.0
    refused = revised(series).refused
    assert refused[10:, 0].all()
    assert not refused[:, 1:].any()


@pytest.mark.parametrize("rows", [0, 1, 50])
def test_a_window_may_be_tiny_or_empty(rows):
    series, _ = sound_mast()
    model, window = train(series), series._replace(values=np.full((rows, 4), np.nan))
    for verdicts in (model.smooth(window, limits(series)), model.filter(window, limits(series))[0]):
        assert verdicts.flag.tolist() == [[Flag.MISSING] * 4] * rows
        np.testing.assert_allclose(verdicts.estimate, model.baseline(window.times), atol=1e-3)
