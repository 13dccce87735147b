"""Labels, logged moves and odd faults that must neither pass a wrong value nor flag sound time."""

import numpy as np
import polars as pl
import pytest

import lookout
from cleaning.dbn.interface import Limits, Reason, Series
from cleaning.dbn.tower import TowerModel
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements, LabelSpan
from cleaning.pipeline.sensors import FileSensor
from cleaning.pipeline.training_set import prepare
from stations.clock import HOUR, from_seconds, to_seconds
from tests.cleaning.network.valley import clean, plus, record, valley
from tests.cleaning.pipeline.test_habits import days
from tests.cleaning.pipeline.test_lessons import refused, span
from tests.cleaning.pipeline.test_logged_changes import judged
from tests.network import START, at, weather

MOVE = (2, at(70 * 24), True)


def trained(values, labels=(), changes=()):
    series, judgements = Series(to_seconds(START), HOUR, values), Judgements(list(labels), [], changes)
    sensors = list(map(FileSensor, range(values.shape[1])))
    model = prepare(series, sensors, judgements).train_for("tower", series, judgements)
    return series, judgements, AppliedModel(model, [one.pk for one in sensors], sensors)


@pytest.mark.parametrize(("gain", "sun"), [(1.6, 0), (3, 0), (0.3, 0), (-1, 0), (1, -8)])
def test_a_fault_of_no_usual_shape_is_not_laid_on_the_sound_sensors(gain, sun):
    values, fault = weather(), slice(1500, 2100)
    sunshine = np.clip(np.sin((np.arange(len(values)) + 2) * np.pi / 12), 0, 1)
    values[fault, 0] = gain * values[fault, 0] + sun * sunshine[fault]
    assert refused(values)[fault].mean(axis=0) == pytest.approx([1, 0, 0], abs=0.05)


@pytest.mark.parametrize("hour", [0, 1, 2])
def test_of_two_sensors_the_one_that_jumped_is_blamed_at_any_hour_whatever_the_log_says(hour):
    values, later = weather(120)[:, [0, 2]], slice(80 * 24 + hour, None)
    values[later, 0] += 4
    flags = judged(values, (1, at(later.start), True)).refused
    assert flags[later].mean(axis=0) == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize(
    ("sensor", "rows"), [(1, slice(1000, 1001)), (0, slice(3000, 3001)), (1, days(90, 3))]
)
def test_a_label_on_something_else_does_not_clear_a_lasting_fault(sensor, rows):
    values = weather(150)[:, [0, 2]]
    values[days(100, 50), 1] += 4
    flags = refused(values, span(sensor, rows, kind=""))
    assert flags[days(100, 50), 1].mean() > 0.98
    assert flags[days(0, 89)].mean() < 0.01


@pytest.mark.parametrize("size", [2.5, -4])
def test_a_fault_after_a_move_is_flagged_alone_and_mended_to_the_new_place(size):
    sound, fault = weather(150), days(120, 30)
    sound[days(70, 80), 2] += 3
    values = sound.copy()
    values[fault, 2] += size
    verdicts = judged(values, MOVE)
    assert verdicts.refused[fault, 2].mean() > 0.98
    assert verdicts.refused[: fault.start, 2].mean() < 0.01
    assert np.nanmean(np.abs(verdicts.estimate - sound)[days(71, 79), 2]) < 0.3


def test_a_move_is_stored_with_the_model_and_holds_for_live_readings():
    values = weather(150)
    values[days(70, 80), 2] += 4
    series, _, applied = trained(values, changes=[MOVE])
    model = TowerModel.from_arrays(applied.model.to_arrays())
    assert model.filter(series, [Limits()] * 3)[0].refused[:, 2].mean() < 0.01
    assert model.regimes == []


def test_a_fault_that_is_mended_at_a_move_is_no_new_place():
    values, fault = weather(150), days(58, 12)
    values[fault, 2] += 4
    flags = judged(values, MOVE).refused[:, 2]
    assert (flags[fault].mean(), flags[fault.stop :].mean()) == pytest.approx((1, 0), abs=0.02)


def test_a_label_makes_the_step_at_a_move_a_fault():
    values = weather(150)
    values[days(70, 80), 2] += 4
    series, judgements, applied = trained(values, [span(2, days(90, 3))], [MOVE])
    flags = applied.judge(series, judgements)[0].refused[:, 2]
    assert (flags[days(0, 70)].mean(), flags[days(77, 73)].mean()) == pytest.approx((0, 1), abs=0.02)


@pytest.mark.slow
def test_so_it_does_for_a_lone_logger_among_its_neighbours():
    loggers, later = valley(4, 140), days(90, 50)
    moved, *ends = map(from_seconds, loggers[0].series.times[[later.start, 2400, 2472]])
    judgements = Judgements([LabelSpan(0, None, *ends, "bad", "offset")], [], [(0, moved, True)])
    first = record(plus(loggers[0], 3.5, later))._replace(judgements=judgements)
    assert clean([first, *map(record, loggers[1:])])[0].verdicts.refused[later].mean() > 0.97


@pytest.mark.parametrize(("swing", "indoors"), [(2.5, 1), (6, 0)])
def test_a_record_may_open_in_a_sunny_room_but_a_heat_wave_is_none(swing, indoors):
    values, opening = weather(60)[:, [2]], days(0, 3)
    values[opening, 0] = 22 + swing * np.sin(np.arange(opening.stop) * np.pi / 12)
    is_indoors = judged(values).reason[:, 0] == Reason.INDOORS
    assert is_indoors[opening].mean() == pytest.approx(indoors, abs=0.05)
    assert not is_indoors[opening.stop :].any()


@pytest.mark.parametrize("sensors", [None, pl.DataFrame({"sensor": ["air"], "station": ["ridge"]})])
def test_the_library_flags_labelled_readings_that_the_model_lets_pass(sensors):
    table = pl.DataFrame({"time": list(map(at, range(40 * 24))), "air": weather(40)[:, 2]})
    labels = pl.DataFrame({"sensor": ["air"], "start": [at(100)], "end": [at(102)]})
    flagged = lookout.clean(table, sensors, labels).table.filter(flag=3)
    assert flagged["time"].to_list() == [at(100), at(101), at(102)]
