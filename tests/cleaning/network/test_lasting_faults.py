import numpy as np
import pytest

from cleaning.dbn.interface import Reason
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.simulation.logger_faults import with_fault, with_snowy_winter
from stations.clock import from_seconds
from tests.cleaning.network.valley import (
    caught,
    clean,
    cleaned,
    error,
    plus,
    record,
    sentence,
    valley,
    wrongly_refused,
)

FIRST_OF_MAY = 1_651_363_200
KINDS = {
    "offset": Reason.OFFSET,
    "gain": Reason.GAIN,
    "shield": Reason.SUN,
    "fallen": Reason.SUN,
    "drift": None,
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", KINDS)
def test_a_lasting_fault_is_found_at_its_own_logger_in_a_small_network(name, seed):
    loggers = valley(3 + seed, 120, seed, start=FIRST_OF_MAY)
    loggers[0] = with_fault(loggers[0], name, day=45, days=40, seed=seed)
    results = cleaned(loggers)
    assert caught(loggers[0], results[0], KINDS[name]) > (0.7 if name == "drift" else 0.9)
    assert error(loggers[0], results[0]) < 0.8
    assert wrongly_refused(loggers[1:], results[1:]) < 0.01


def test_two_faults_at_once_blame_no_third_logger():
    loggers = valley(5, 120, seed=2)
    loggers[0] = with_fault(loggers[0], "offset", day=50, seed=1)
    loggers[1] = with_fault(loggers[1], "offset", day=40, days=50, seed=2)
    loggers[2] = with_fault(loggers[2], "loose wire", day=20, days=15)
    results = cleaned(loggers)
    assert min(caught(loggers[0], results[0]), caught(loggers[1], results[1])) > 0.95
    assert wrongly_refused(loggers[3:], results[3:]) < 0.005
    assert "what its neighbours suggest since" in sentence(results[0], Reason.OFFSET)


@pytest.mark.parametrize("share", [1 / 3, 2 / 3])
def test_loggers_under_snow_together_do_not_vouch_for_each_other(share):
    loggers = with_snowy_winter(valley(9, 240, seed=3, step=7200), share)
    results = cleaned(loggers)
    buried = [pair for pair in zip(loggers, results, strict=True) if pair[0].faults]
    assert len(buried) == round(9 * share)
    assert min(caught(*pair, Reason.SNOW) for pair in buried) > 0.85
    assert wrongly_refused(loggers, results) < 0.03


def test_of_two_stations_neither_is_blamed_and_nothing_is_replaced():
    loggers = valley(2)
    loggers[0] = plus(loggers[0], 4, slice(1000, 1800))
    for logger, (verdicts, _, _) in zip(loggers, cleaned(loggers), strict=True):
        assert (verdicts.reason[1050:1750] == Reason.DISAGREE).mean() > 0.95
        assert verdicts.estimate[1050:1750] == pytest.approx(logger.series.values[1050:1750], abs=1e-3)


def test_the_earlier_part_is_the_sound_one_unless_a_label_says_otherwise():
    loggers = valley(4)
    loggers[0] = plus(loggers[0], 3, slice(0, 1200))
    times, others = loggers[0].series.times, [record(one, has_place=False) for one in loggers[1:]]
    label = LabelSpan(0, None, from_seconds(times[1500]), from_seconds(times[1700]), "good", "")
    blind, told = (
        clean([record(loggers[0], has_place=False, labels=labels), *others])[0].verdicts.refused
        for labels in ([], [label])
    )
    assert (blind[:1150].mean(), blind[1250:].mean()) == (0, 1)
    assert (told[:1150].mean(), told[1250:].mean()) == (1, 0)


def test_neighbours_say_which_of_a_masts_two_sensors_is_wrong():
    loggers = valley(4, seed=1)
    pair = np.repeat(loggers[0].series.values, 2, axis=1) + np.random.default_rng(0).normal(
        0, 0.05, (2400, 2)
    )
    pair[1200:, 1] -= 3
    pair[1170:1230] = np.nan  # so that nobody saw which one jumped
    mast = loggers[0]._replace(series=loggers[0].series._replace(values=pair.round(2)))
    alone, together = clean([record(mast)])[0], cleaned([mast, *loggers[1:]])[0]
    assert (alone.verdicts.reason[1300:] == Reason.DISAGREE).all()
    assert together.verdicts.refused[1300:].mean(axis=0).tolist() == [0, 1]


def test_a_whole_record_in_fahrenheit_is_converted():
    loggers = valley(4, start=1_638_316_800)
    truth = loggers[0].series.values
    loggers[0] = loggers[0].logging(np.minimum(1.8 * truth + 32, 59))
    verdicts = cleaned(loggers)[0].verdicts
    assert (verdicts.reason == Reason.UNIT).mean() > 0.95
    assert np.median(np.abs(verdicts.estimate - truth)) < 0.1
