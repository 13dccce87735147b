"""Nothing is flagged on the word of a reference whose record has stopped."""

import numpy as np
import pytest

from cleaning.dbn.interface import Known, Reason, Series
from cleaning.dbn.network.tracks import Track
from cleaning.dbn.network.witnessing import as_far_as_witnessed
from cleaning.dbn.sequels import find_sequels
from cleaning.dbn.spans import OPEN
from cleaning.dbn.tower.survey.regime import KNOT_SPACING, Regime
from cleaning.pipeline.deciding import decide
from stations.clock import DAY, HOUR
from tests.cleaning.network.valley import cleaned, plus, rows_of, valley
from tests.cleaning.tower.masts import days, revised, sound_mast


def track(*periods):
    times = np.concatenate([np.arange(first * DAY, last * DAY + 1, HOUR) for first, last in periods])
    return Track.of(times, np.zeros(len(times)))


@pytest.mark.parametrize(
    ("references", "shift", "parts"),
    [
        ([[(0, 400)]], 0, [(50, None)]),
        ([[(0, 398)]], 0, [(50, None)]),  # its readings have not come yet
        ([[(0, 100)]], 0, [(50, 100)]),
        ([[(0, 100)], [(0, 200)]], 0, [(50, 200)]),
        ([[(80, 400)]], 0, [(80, None)]),
        ([[(0, 100), (110, 400)]], 0, [(50, None)]),
        ([[(0, 100), (300, 400)]], 0, [(50, 100), (300, None)]),
        ([[(0, 40)]], 0, []),
        ([[(-50, 300)]], 100, [(50, None)]),  # a fast clock's stamps run past the references' end
    ],
)
def test_a_finding_is_cut_to_the_time_of_its_references(references, shift, parts):
    regime = Regime(0, 50 * DAY, OPEN, Reason.CLOCK, 0.99, shift=shift * DAY)
    found = as_far_as_witnessed(regime, track((0, 400)), [track(*periods) for periods in references])
    assert [(one.start / DAY, None if one.end == OPEN else one.end / DAY) for one in found] == parts


def test_a_later_part_of_a_drift_keeps_its_size():
    drift = Regime(0, 0, OPEN, Reason.DRIFT, 0.99, offsets=(0.0, 1.0, 2.0, 3.0))
    assert drift.between(3 * KNOT_SPACING // 2, OPEN).offsets == (1.5, 2.5, 3.0, 3.0)


@pytest.mark.parametrize("neighbours", [1, 3])
@pytest.mark.parametrize("rows", [slice(None), slice(24 * 35, None)])
def test_nothing_is_suspected_after_the_neighbours_stop(neighbours, rows):
    own, *others = valley(1 + neighbours, days=130)
    stop = 24 * 70
    ours, *_ = cleaned([plus(own, 16, rows), *(rows_of(one, slice(stop)) for one in others)])
    assert ours.verdicts.suspected[24 * 36 : stop].mean() > 0.9
    assert ours.verdicts.suspected[stop + 24 * 3 :].mean() < 0.01


def test_a_fault_becomes_a_question_once_the_rest_of_its_mast_has_stopped():
    series, _ = sound_mast(120, 3)
    series.values[days(50, 120), 0] += 4
    series.values[days(80, 120), 1:] = np.nan
    verdicts, _ = decide(series, revised(series))
    assert verdicts.refused[days(51, 80), 0].all()
    assert verdicts.questioned[days(81, 120), 0].all()


@pytest.mark.parametrize(("last_day", "is_open"), [(300, True), (120, False)])
def test_a_labelled_fault_goes_on_only_while_there_are_references(last_day, is_open):
    departures = np.random.default_rng(0).normal(0, 0.3, (24 * 300, 1))
    departures[24 * 80 :] += 4
    departures[24 * last_day :] = np.nan
    known, reasons = np.zeros((2, *departures.shape), np.uint8)
    known[24 * 80 : 24 * 90], reasons[24 * 80 : 24 * 90] = Known.FAULTY, Reason.DISAGREE
    (sequel,) = find_sequels(Series(0, HOUR, departures), departures > 2, known, reasons)
    assert sequel.end == (OPEN if is_open else last_day * DAY - HOUR)
