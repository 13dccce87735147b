import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason, State
from tests.cleaning.tower.masts import days, live, revised, sound_mast, spoil

LASTING = [Reason.OFFSET, Reason.DRIFT, Reason.SUN, Reason.NOISE, Reason.FLAT, Reason.SNOW, Reason.SWAP]
FAULT = days(50, 65)


@pytest.mark.parametrize("kind", [*LASTING, Reason.CLOCK, Reason.UNKNOWN], ids=lambda kind: kind.name)
def test_a_fault_is_named_from_start_to_end_and_no_neighbour_is_blamed(kind):
    verdicts = revised(spoil(*sound_mast(), kind, FAULT))
    blamed = [0, 3] if kind == Reason.SWAP else [0]
    assert (verdicts.reason[FAULT, blamed] == kind).mean() > 0.85
    elsewhere = verdicts.refused
    elsewhere[days(48, 66), blamed] = False
    assert not elsewhere.any()


@pytest.mark.parametrize("kind", LASTING, ids=lambda kind: kind.name)
def test_a_fault_is_refused_as_it_happens_and_the_mended_sensor_is_trusted_again(kind):
    refused = live(spoil(*sound_mast(), kind, FAULT)).refused[:, 0]
    assert refused[days(58, 65)].mean() > 0.95
    assert not refused[days(67, 120)].any()


@pytest.mark.parametrize("judge", [revised, live])
@pytest.mark.parametrize("sensors", [1, 4])
def test_a_spike_is_refused_without_the_readings_around_it(judge, sensors):
    series, _ = sound_mast(sensors=sensors)
    series.values[3000, 0] += 9
    verdicts = judge(series)
    assert verdicts.reason[2998:3003, 0].tolist() == [0, 0, Reason.SPIKE, 0, 0]
    assert (verdicts.flag[3000, 0], verdicts.state[3000, 0]) == (Flag.FAIL, State.VERY_BAD)


def test_a_drift_is_suspect_while_it_is_small_and_fails_when_it_is_large():
    flag = revised(spoil(*sound_mast(), Reason.DRIFT, FAULT)).flag[:, 0]
    assert set(flag[days(54, 56)]) == {Flag.SUSPECT}
    assert set(flag[days(63, 65)]) == {Flag.FAIL}


def test_faults_that_overlap_are_all_found():
    series, sunshine = sound_mast(sensors=6)
    faults = [(Reason.OFFSET, days(50, 65)), (Reason.SUN, days(55, 70)), (Reason.FLAT, days(58, 62))]
    for sensor, (kind, rows) in enumerate(faults):
        series = spoil(series, sunshine, kind, rows, sensor)
    verdicts = revised(series)
    for sensor, (kind, rows) in enumerate(faults):
        assert (verdicts.reason[rows, sensor] == kind).mean() > 0.85
    assert not verdicts.refused[:, 3:].any()


def test_the_jump_tells_which_of_two_sensors_has_the_offset():
    refused = revised(spoil(*sound_mast(sensors=2), Reason.OFFSET, FAULT, sensor=1)).refused
    assert refused[FAULT, 1].all()
    assert not refused[:, 0].any()


@pytest.mark.parametrize("kind", [Reason.FLAT, Reason.SNOW, Reason.NOISE, Reason.SUN], ids=lambda k: k.name)
def test_a_lone_sensor_is_judged_by_its_own_history(kind):
    verdicts = revised(spoil(*sound_mast(days=3 * 365, sensors=1), kind, days(75, 90)))
    assert (verdicts.reason[days(75, 90)] == kind).mean() > 0.8
    assert not verdicts.refused[days(100, 3 * 365)].any()


def test_two_sensors_at_the_end_of_their_range_are_wrong_though_they_agree():
    series, _ = sound_mast()
    air = series.values - np.quantile(series.values, 0.1) - 40
    values = np.column_stack([air[:, :2], np.maximum(air[:, 2:], -40)])
    verdicts = revised(series._replace(values=values))
    assert (verdicts.reason[:, 2:][air[:, 2:] < -41.5] == Reason.PINNED).all()
    assert not verdicts.refused[:, :2].any()


def test_a_value_that_stuck_once_on_a_cold_night_is_not_taken_for_the_end_of_the_range():
    series, _ = sound_mast(days=365, sensors=1)
    series.values[days(250, 255)] = np.quantile(series.values, 0.003)
    assert Reason.PINNED not in revised(series).reason
