import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Reason
from cleaning.simulation.logger_faults import with_fault, with_wrong_clock
from stations.clock import HOUR
from tests.cleaning.network.valley import cleaned, plus, rows_of, valley

YOUNG = slice(40 * 24, 55 * 24)


def verdicts_of_young(change, rows=YOUNG, has_place=True):
    loggers = valley(4, 60)
    loggers[0] = rows_of(change(loggers[0]), rows)
    return cleaned(loggers, has_place)[0].verdicts


def test_sound_readings_stay_not_evaluated():
    assert (verdicts_of_young(lambda logger: logger).flag == Flag.NOT_EVALUATED).all()


def test_a_gross_error_is_refused_and_estimated():
    verdicts = verdicts_of_young(lambda logger: plus(logger, -18, slice(1100, 1106)))
    assert np.flatnonzero(verdicts.refused).tolist() == list(range(140, 146))
    assert verdicts.estimate[140:146] == pytest.approx(valley(4, 60)[0].truth[1100:1106], abs=2.5)


@pytest.mark.parametrize("has_place", [True, False])
def test_a_logger_that_has_not_been_put_out_is_found(has_place):
    verdicts = verdicts_of_young(lambda logger: with_fault(logger, "indoors", 0, 60), has_place=has_place)
    assert (verdicts.reason == Reason.INDOORS).mean() > 0.95


def test_a_clock_half_a_day_out_is_found():
    verdicts = verdicts_of_young(lambda logger: with_wrong_clock(logger, 12 * HOUR, day=0))
    assert (verdicts.reason == Reason.CLOCK).mean() > 0.95


def test_one_day_far_from_its_neighbours_is_flagged_and_left_as_it_is():
    verdicts = verdicts_of_young(lambda logger: plus(logger, 25), slice(1000, 1024))
    assert verdicts.refused.all()
    assert verdicts.estimate == pytest.approx(plus(valley(4, 60)[0], 25).series.values[1000:1024], abs=1e-3)
