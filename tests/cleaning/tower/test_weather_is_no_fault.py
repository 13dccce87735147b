import numpy as np
import pytest

from cleaning.dbn.interface import Reason
from tests.cleaning.tower.masts import ROWS_A_DAY, days, limits, live, revised, sound_mast, train


@pytest.mark.parametrize("sensors", [1, 2, 4])
@pytest.mark.parametrize("judge", [revised, live])
def test_a_front_and_a_heat_wave_are_accepted(judge, sensors):
    series, _ = sound_mast(sensors=sensors)
    day = np.arange(len(series.values)) / ROWS_A_DAY
    front = np.interp(day, [40, 40.1, 44], [0, -10, 0])
    heat = np.interp(day, [70, 72, 78, 80], [0, 12, 12, 0])
    assert not judge(series._replace(values=series.values + (front + heat)[:, None])).refused.any()


def test_a_slight_change_of_calibration_is_accepted():
    series, _ = sound_mast()
    series.values[days(50, 80), 1] += 0.3
    assert not revised(series).refused.any()


@pytest.mark.parametrize("sensors", [1, 4])
def test_a_month_of_summer_is_enough_to_accept_the_winter(sensors):
    series, _ = sound_mast(days=365, sensors=sensors)
    model = train(series.rows(60 * ROWS_A_DAY, 90 * ROWS_A_DAY))
    assert model.filter(series, limits(series))[0].refused.mean() < 0.002


@pytest.mark.parametrize("judge", [revised, live])
@pytest.mark.parametrize("sensors", [1, 4])
def test_an_impossible_constant_is_a_sentinel_without_being_declared(judge, sensors):
    series, _ = sound_mast(sensors=sensors)
    series.values[days(30, 100)] = -53.3
    verdicts = judge(series)
    assert verdicts.refused[days(30, 100)].all()
    assert (verdicts.reason[days(30, 100)][1:] == Reason.SENTINEL).all()
    assert not verdicts.refused[days(100, 120)].any()


def test_the_same_value_is_weather_on_an_ice_sheet():
    series, _ = sound_mast()
    polar = series.values - series.values[3000, 0] - 53.3
    assert not revised(series._replace(values=polar)).refused.any()
