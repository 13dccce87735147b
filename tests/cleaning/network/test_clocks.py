import numpy as np
import pytest

from cleaning.dbn.interface import Reason
from cleaning.simulation.logger_faults import with_fault, with_wrong_clock
from stations.clock import DAY, HOUR
from tests.cleaning.network.valley import caught, cleaned, error, sentence, valley, wrongly_refused

SHIFTS = [HOUR, -2 * HOUR, 12 * HOUR, -DAY, 6 * DAY + 2 * HOUR]


@pytest.mark.parametrize(("seed", "shift"), list(enumerate(SHIFTS, 1)))
def test_a_wrong_clock_is_measured_and_undone(seed, shift):
    loggers = valley(4, seed=seed)
    loggers[1] = with_wrong_clock(loggers[1], shift, day=35, days=45)
    results = cleaned(loggers, has_place=seed % 2)
    assert caught(loggers[1], results[1], Reason.CLOCK) > 0.9
    assert [one.factor for one in results[1].episodes if one.reason == Reason.CLOCK] == [shift]
    assert error(loggers[1], results[1]) < 0.3
    assert wrongly_refused(loggers, results) < 0.04


def test_the_sentence_names_the_shift_and_the_evidence():
    loggers = valley(4, 140)
    loggers[0] = with_wrong_clock(loggers[0], -(15 * DAY + 6 * HOUR), day=78.5)
    said = sentence(cleaned(loggers)[0])
    assert said.startswith(
        "plot 12's clock has been 15 days 6 hours behind its neighbours since 18 November 2021"
    )


def test_a_clock_that_was_always_wrong_is_found_with_no_coordinates():
    loggers = valley(4, seed=5)
    loggers[2] = with_wrong_clock(loggers[2], 6 * DAY, day=0)
    results = cleaned(loggers, has_place=False)
    assert caught(loggers[2], results[2], Reason.CLOCK) > 0.98
    assert len(results[2].references[0]) == 3


@pytest.mark.parametrize("seed", range(2))
def test_a_clock_that_keeps_slipping_is_refused_throughout(seed):
    loggers = valley(4, 150, seed)
    loggers[3] = with_fault(loggers[3], "slipping clock", day=60, seed=seed)
    results = cleaned(loggers)
    assert caught(loggers[3], results[3]) > 0.9
    assert wrongly_refused(loggers, results) < 0.03


def test_a_sensor_that_stops_following_its_neighbours_is_refused():
    loggers, elsewhere = valley(4), valley(1, seed=9)[0]
    values = loggers[0].series.values.copy()
    values[60 * 24 :] = elsewhere.series.values[60 * 24 :] + np.mean(
        values[60 * 24 :] - elsewhere.truth[60 * 24 :]
    )
    loggers[0] = loggers[0].logging(values)
    refused = cleaned(loggers)[0].verdicts.refused
    assert refused[65 * 24 :].mean() > 0.9
    assert refused[: 55 * 24].mean() < 0.01
