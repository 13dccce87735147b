"""A replacement or a move in the field log is where the survey expects a change."""

import numpy as np
import pytest

from cleaning.dbn.interface import Reason, Series
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.sensors import FileSensor
from cleaning.pipeline.training_set import prepare
from stations.clock import HOUR, from_seconds, to_seconds
from tests.cleaning.network.valley import clean, plus, record, valley
from tests.cleaning.pipeline.test_habits import days
from tests.network import START, at, weather


def judged(values, *changes):
    series, judgements = Series(to_seconds(START), HOUR, values), Judgements([], [], changes)
    sensors = list(map(FileSensor, range(values.shape[1])))
    model = prepare(series, sensors, judgements).train_for("tower", series, judgements)
    return AppliedModel(model, [one.pk for one in sensors], sensors).judge(series, judgements)[0]


@pytest.mark.parametrize("replaced", [0, 1])
def test_of_two_sensors_that_part_in_a_gap_the_one_that_was_replaced_is_blamed(replaced):
    values, later = weather(120)[:, [0, 2]], days(80, 40)
    values[later] += [-1.3, 1.3]
    values[days(79, 1)] = np.nan
    assert (judged(values).reason[later] == Reason.DISAGREE).mean() > 0.9
    flags = judged(values, (replaced, at(later.start), False)).refused[later].mean(axis=0)
    assert (flags[replaced], flags[1 - replaced]) == pytest.approx((1, 0), abs=0.02)


def test_a_lost_shield_ends_at_the_replacement_though_the_night_shows_nothing():
    values, fault = weather(120), slice(60 * 24, 100 * 24 + 15)
    values[fault, 2] += 6 * np.clip(np.sin((np.arange(len(values)) + 2) * np.pi / 12), 0, 1)[fault]
    last = [
        np.flatnonzero(judged(values, *changes).refused[:, 2])[-1]
        for changes in ([], [(2, at(fault.stop), False)])
    ]
    assert last[0] != last[1] == fault.stop - 1


@pytest.mark.parametrize(("step", "is_move", "flagged"), [(2, True, 0), (2, False, 1), (8, True, 1)])
def test_a_step_at_a_move_is_the_new_place_unless_no_place_differs_so_much(step, is_move, flagged):
    values, later = weather(150), days(100, 50)
    values[later, 2] += step
    refused = judged(values, (2, at(later.start), is_move)).refused
    assert refused[later, 2].mean() == pytest.approx(flagged, abs=0.03)
    assert max(refused[: later.start, 2].mean(), refused[later, :2].mean()) < 0.01


@pytest.mark.parametrize("is_move", [True, False])
def test_so_too_for_a_lone_logger_among_its_neighbours(is_move):
    loggers, later = valley(4, 140), days(90, 50)
    first = record(plus(loggers[0], 3.5, later))
    moment = from_seconds(first.series.times[later.start])
    first = first._replace(judgements=Judgements([], [], [(0, moment, is_move)]))
    refused = clean([first, *map(record, loggers[1:])])[0].verdicts.refused
    assert refused[later].mean() == pytest.approx(1 - is_move, abs=0.03)
    assert refused[: later.start].mean() < 0.01
