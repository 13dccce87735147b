import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason, State
from tests.cleaning.tower.masts import days, live, revised, sound_mast, spoil


def with_gaps(series, columns):
    """Gaps of up to a day, every third day."""
    values = series.values.copy()
    for day, length in zip(range(2, 360, 3), np.random.default_rng(0).random(120), strict=True):
        values[days(day, day + length), columns] = np.nan
    return series._replace(values=values), np.isnan(values)


@pytest.mark.parametrize("judge", [revised, live])
@pytest.mark.parametrize(("columns", "worst"), [([1], 0.15), ([0, 1, 2, 3], 2.0)])
def test_gaps_are_filled_with_an_honest_standard_deviation(judge, columns, worst):
    truth, _ = sound_mast(days=365)
    series, gap = with_gaps(truth, columns)
    verdicts = judge(series)
    error = np.abs(verdicts.estimate - truth.values)[gap]
    assert error.mean() < worst
    assert 0.9 < (error < 1.96 * verdicts.estimate_sd[gap]).mean() < 0.99
    assert set(verdicts.flag[gap]) == {Flag.MISSING}
    assert set(verdicts.state[gap]) == {State.NONE}


def test_doubt_is_greatest_in_the_middle_of_a_gap():
    series, _ = sound_mast(sensors=1)
    series.values[days(50, 52)] = np.nan
    sd = revised(series).estimate_sd[days(50, 52), 0]
    assert sd[len(sd) // 2] > 2 * max(sd[0], sd[-1])


def test_a_refused_reading_does_not_pull_its_estimate():
    truth, sunshine = sound_mast()
    estimate = revised(spoil(truth, sunshine, Reason.OFFSET, days(50, 60))).estimate
    assert np.abs(estimate - truth.values)[days(50, 60), 0].mean() < 0.15


def test_a_swapped_sensor_is_given_the_other_ones_reading():
    truth, sunshine = sound_mast()
    estimate = revised(spoil(truth, sunshine, Reason.SWAP, days(50, 60))).estimate
    np.testing.assert_allclose(estimate[days(51, 59), [0, 3]], truth.values[days(51, 59), [0, 3]], atol=1e-4)
