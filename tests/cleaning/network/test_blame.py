"""With too few witnesses, or witnesses that share a fault, no sound reading is replaced."""

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.simulation.logger_faults import with_wrong_clock
from stations.clock import HOUR
from tests.cleaning.network.valley import caught, cleaned, error, plus, valley, wrongly_refused


def is_unchanged(logger, result):
    refused = result.verdicts.refused
    return np.allclose(result.verdicts.estimate[refused], logger.series.values[refused], atol=0.01)


def test_two_loggers_whose_clocks_always_differed_are_both_flagged_and_left():
    loggers = valley(2)
    loggers[0] = with_wrong_clock(loggers[0], 5 * HOUR, day=0)
    for logger, result in zip(loggers, cleaned(loggers), strict=True):
        assert (result.verdicts.reason == Reason.DISAGREE).mean() > 0.95
        assert is_unchanged(logger, result)


def test_of_two_loggers_the_one_whose_own_days_jump_is_repaired():
    loggers = valley(2, 140)
    loggers[0] = with_wrong_clock(loggers[0], 12 * HOUR, day=95)
    results = cleaned(loggers)
    assert caught(loggers[0], results[0], Reason.CLOCK) > 0.9
    assert error(loggers[0], results[0]) < 1
    assert wrongly_refused(loggers, results) < 0.04


def test_the_logger_that_kept_time_is_not_shifted_to_match_the_majority():
    loggers = valley(3, 140)
    loggers[:2] = (with_wrong_clock(one, 12 * HOUR, day=95) for one in loggers[:2])
    results = cleaned(loggers)
    assert min(map(caught, loggers[:2], results)) > 0.9
    assert is_unchanged(loggers[2], results[2])


def test_clocks_that_all_jump_together_do_not_vouch_for_one_another():
    loggers = [with_wrong_clock(one, 12 * HOUR, day=95) for one in valley(3, 140)]
    assert min(map(caught, loggers, cleaned(loggers))) > 0.9


def test_the_one_logger_outdoors_is_not_blamed_while_the_rest_are_in_a_room():
    loggers, rows = valley(4), slice(0, 12 * 24)
    room = 21 + 0.3 * np.sin(np.arange(rows.stop) * 2 * np.pi / 24)[:, None]
    noise = np.random.default_rng(0).normal(0, 0.05, (3, *room.shape))
    loggers[1:] = (
        plus(one, room + own - one.series.values[rows], rows)
        for one, own in zip(loggers[1:], noise, strict=True)
    )
    outdoors, *indoors = cleaned(loggers)
    assert outdoors.verdicts.refused.mean() < 0.005
    assert min(one.verdicts.refused[rows].mean() for one in indoors) > 0.9


def test_one_other_station_says_which_of_a_masts_two_sensors_is_wrong():
    mast, other = valley(2, 120)
    noise = np.random.default_rng(0).normal(0, 0.1, (len(mast.truth), 2))
    mast = mast._replace(truth=np.tile(mast.truth, 2)).logging(mast.series.values + noise)
    mast = plus(mast, [5, 0], slice(0, 40 * 24))
    refused = [one.verdicts.refused for one in cleaned([mast, other])]
    assert refused[0][: 40 * 24, 0].mean() > 0.95
    assert max(refused[0][:, 1].mean(), refused[1].mean()) < 0.02
