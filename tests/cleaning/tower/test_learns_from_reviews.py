import numpy as np

from cleaning.dbn.interface import Known, Reason
from tests.cleaning.tower.masts import days, limits, sound_mast, spoil, train


def unreviewed(series):
    return np.zeros(series.values.shape, np.uint8)


def test_a_confirmed_fault_is_left_out_even_if_it_fills_most_of_the_record():
    series = spoil(*sound_mast(), Reason.OFFSET, days(35, 120))
    known = unreviewed(series)
    known[days(35, 120), 0] = Known.FAULTY
    model = train(series, known)
    assert model.smooth(series, limits(series)).refused[days(35, 120), 0].all()
    assert model.filter(series, limits(series))[0].refused[days(36, 120), 0].all()


def test_reviews_that_agree_with_the_model_leave_its_sensitivity_alone():
    series = spoil(*sound_mast(), Reason.OFFSET, days(50, 60))
    known = np.full_like(unreviewed(series), Known.SOUND)
    known[days(50, 60), 0] = Known.FAULTY
    assert train(series, known).sensitivity == train(series).sensitivity == 1


def test_faults_that_the_model_missed_raise_its_sensitivity():
    series, _ = sound_mast()
    known = np.full_like(unreviewed(series), Known.SOUND)
    for first in range(10, 110, 10):
        series.values[days(first, first + 2), 0] += np.random.default_rng(first).normal(0, 0.55, 96)
        known[days(first, first + 2), 0] = Known.FAULTY
    assert train(series, known).sensitivity > 1


def test_a_rejected_alarm_lowers_its_sensitivity_and_is_not_raised_again():
    series, sunshine = sound_mast()
    series = spoil(series, 0.4 * sunshine, Reason.SUN, days(50, 54))
    model = train(series, np.full_like(unreviewed(series), Known.SOUND))
    assert train(series).smooth(series, limits(series)).refused.any()
    assert not model.smooth(series, limits(series)).refused.any()
    assert model.sensitivity < 1
