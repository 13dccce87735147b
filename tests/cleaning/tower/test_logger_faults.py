"""Wrong clocks and units, copied channels, loggers indoors, loose wires and brief offsets."""

from datetime import UTC

import numpy as np
import pytest

from cleaning.dbn.episodes import find_episodes
from cleaning.dbn.interface import Flag, Known, Reason
from cleaning.dbn.sentences import explain
from cleaning.simulation.field_faults import with_wrong_clock
from stations.clock import HOUR
from tests.cleaning.tower.masts import limits, revised, sound_mast, train
from tests.cleaning.tower.scenes import SEEDS, errors, faulty_mast, longest_episode, rows_of, spoiled

pytestmark = pytest.mark.filterwarnings("error")


def sentence(series, verdicts):
    return explain(longest_episode(series, verdicts), "abcd"[: series.values.shape[1]], UTC, ongoing=False)


@pytest.mark.parametrize(
    ("seed", "sensors", "hours", "step", "stop"),
    [(0, 3, 7, 1, 80), (1, 1, -5, 1, 120), (2, 1, 12, 2, 85), (3, 2, -12, 1, 70), (4, 1, -8, 4, 90)],
)
def test_a_wrong_clock_is_measured_and_undone(seed, sensors, hours, step, stop):
    sound, _ = sound_mast(120, sensors, step * HOUR, seed)
    rows = rows_of(sound, 50, stop)
    series = with_wrong_clock(sound, rows, hours * HOUR)
    verdicts, wrong = revised(series), errors(series, sound) > 1
    assert (verdicts.reason[wrong] == Reason.CLOCK).mean() > 0.95
    assert np.median(np.abs(verdicts.estimate - sound.values)[wrong]) < 0.01
    assert f"had its clock {abs(hours)} hours {'fast' if hours > 0 else 'slow'}" in sentence(series, verdicts)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("step", [2, 4])
@pytest.mark.parametrize(
    ("name", "first", "stop"), [("indoors", 0, 7), ("rucksack", 117, 120), ("unit", 60, 70)]
)
def test_one_summer_of_a_coarse_lone_logger(name, first, stop, step, seed):
    series, sound, _, rows = faulty_mast(name, first, stop, seed, sensors=1, step=step * HOUR)
    series, sound = (one._replace(values=(2 * one.values).round() / 2) for one in (series, sound))
    verdicts = revised(series)
    assert (verdicts.reason[rows] == (Reason.UNIT if name == "unit" else Reason.INDOORS)).mean() > 0.7
    assert spoiled(series, sound, verdicts).mean() < 0.01


def test_a_hot_day_in_fahrenheit_is_converted_though_it_is_out_of_range():
    series, sound, sensor, rows = faulty_mast("unit", 80, 90, 0)
    verdicts = revised(series)
    assert series.values[rows, sensor].max() > 60
    assert set(verdicts.reason[rows, sensor]) == {Reason.UNIT}
    np.testing.assert_allclose(verdicts.estimate[rows, sensor], sound.values[rows, sensor], atol=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_warm_spell_in_a_cold_winter_is_not_fahrenheit(seed):
    series, _ = sound_mast(365, 1, HOUR, seed)
    day = np.arange(365 * 24)[:, None] / 24
    series = series._replace(values=series.values - 20 + np.interp(day, [240, 241, 260, 261], [0, 18, 18, 0]))
    assert Reason.UNIT not in revised(series).reason


@pytest.mark.parametrize("seed", SEEDS)
def test_a_copied_channel_is_named_and_its_source_is_not(seed):
    series, _, sensor, rows = faulty_mast("copy", 50, 65, seed, sensors=4)
    verdicts = revised(series)
    assert (verdicts.reason[rows, sensor] == Reason.COPY).mean() > 0.95
    assert not np.delete(verdicts.refused, sensor, axis=1).any()
    source = "abcd"[longest_episode(series, verdicts).partner]
    assert (series.values[rows, "abcd".index(source)] == series.values[rows, sensor]).all()
    assert f"repeated the readings of {source}" in sentence(series, verdicts)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("sensors", [1, 3])
def test_a_loose_wires_bursts_are_refused_and_the_readings_between_them_are_not(sensors, seed):
    series, sound, _, _ = faulty_mast("loose wire", 50, 60, seed, sensors=sensors, step=HOUR // 2)
    refused, wrong = revised(series).refused, errors(series, sound) > 0
    assert refused[wrong].mean() > 0.9
    assert refused[~wrong].sum() < 0.3 * wrong.sum()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("readings", [2, 5, 20, 45])
def test_a_lone_sensor_that_reads_twelve_degrees_high_for_a_while_is_refused(readings, seed):
    series, _ = sound_mast(120, 1, HOUR, seed)
    rows = slice(1500 + 7 * seed, 1500 + 7 * seed + readings)
    series.values[rows] += 12
    assert np.flatnonzero(revised(series).refused).tolist() == list(range(rows.start, rows.stop))


@pytest.mark.parametrize("seed", range(10))
def test_a_sensor_that_never_worked_costs_its_only_partner_nothing(seed):
    series, _ = sound_mast(60, 2, HOUR, seed)
    series.values[:, 0] = 3.0
    refused = revised(series).refused
    assert refused[10:, 0].all() and not refused[:, 1].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sensor_whose_partner_died_is_judged_as_a_lone_one(seed):
    series, sunshine = sound_mast(1100, 2, 2 * HOUR, seed)
    rows = rows_of(series, 440, 470)
    series.values[rows, 1] += 9 * sunshine[rows]
    series.values[rows_of(series, 40, 1100), 0] = np.nan
    assert (revised(series).reason[rows, 1] == Reason.SUN).mean() > 0.8


@pytest.mark.parametrize("value", [-12.3, 8.0, 19.0])
def test_a_frozen_value_whose_last_digit_flickers_is_stuck_and_not_snow(value):
    series, _ = sound_mast(120, 3, HOUR)
    rows = rows_of(series, 50, 60)
    series.values[:] += value - 15
    series.values[rows, 0] = value + 0.01 * np.random.default_rng(0).integers(2, size=240)
    assert (revised(series).reason[rows, 0] == Reason.FLAT).mean() > 0.95


def test_a_wild_reading_after_a_silence_is_judged_by_the_rest_of_the_mast():
    series, _ = sound_mast(120, 4, HOUR)
    sound = series.values.copy()
    series.values[1480:1510, 2:], series.values[1497:1501, :2] = np.nan, np.nan
    series.values[1500, 2] = sound[1500, 2] + 22
    verdicts = revised(series)
    assert verdicts.flag[1500, 2] == Flag.FAIL
    assert np.abs(verdicts.estimate - sound)[1500].max() < 3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_week_of_inversions_raises_no_confident_call_to_check_the_calibration(seed):
    series, sunshine = sound_mast(300, 2, HOUR, seed)
    rows, random = rows_of(series, 240, 247), np.random.default_rng(seed)
    calm = np.convolve(random.random(168 + 11), np.ones(12) / 12, "valid") * (1 - 2 * sunshine[rows]).clip(0)
    series.values[rows, 0] -= 5 * calm * np.sin(np.linspace(0, np.pi, 168))
    verdicts = revised(series)
    blamed = [e for e in find_episodes(series, verdicts) if e.reason in (Reason.OFFSET, Reason.DRIFT)]
    assert all(episode.confidence < 0.7 for episode in blamed)
    assert (verdicts.refused & (np.abs(verdicts.estimate - series.values) > 2)).sum() < 24


@pytest.mark.parametrize("seed", SEEDS)
def test_a_clock_that_changes_early_is_flagged_but_nothing_is_moved_until_a_label_says_which_is_right(seed):
    sound, _ = sound_mast(120, 1, 2 * HOUR, seed)
    series = with_wrong_clock(sound, rows_of(sound, 0, 18), -8 * HOUR)
    verdicts = revised(series)
    assert (verdicts.reason[rows_of(sound, 1, 16)] == Reason.CLOCK).all()
    assert not (verdicts.refused & (np.abs(verdicts.estimate - series.values) > 0.01)).any()
    known = np.zeros(series.values.shape, np.uint8)
    known[rows_of(sound, 3, 6)] = Known.OF_CLOCK
    estimate = train(series, known).smooth(series, limits(series)).estimate
    assert np.median(np.abs(estimate - sound.values)[rows_of(sound, 7, 16)]) < 0.01


@pytest.mark.parametrize("seed", SEEDS)
def test_one_of_two_loggers_that_starts_with_a_wrong_clock_is_judged_by_the_other(seed):
    sound, _ = sound_mast(120, 2, HOUR, seed)
    series, rows = sound._replace(values=sound.values.copy()), rows_of(sound, 0, 50)
    series.values[rows, seed % 2] = sound.values[8 : rows.stop + 8, seed % 2]
    verdicts = revised(series)
    assert (verdicts.reason[rows, seed % 2] == Reason.CLOCK).mean() > 0.95
    assert not verdicts.refused[:, 1 - seed % 2].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_weeks_indoors_before_it_is_put_out_do_not_become_its_climate(seed):
    series, sound, _, rows = faulty_mast("indoors", 0, 45, seed, sensors=1, step=2 * HOUR)
    verdicts = revised(series)
    assert (verdicts.reason[rows] == Reason.INDOORS).mean() > 0.95
    assert spoiled(series, sound, verdicts).mean() < 0.01


@pytest.mark.parametrize("seed", SEEDS)
def test_of_two_twins_the_sound_one_is_never_replaced(seed):
    series, sound, sensor, rows = faulty_mast("copy", 60, 120, seed, sensors=2, gap=True)
    verdicts = revised(series)
    assert verdicts.refused[rows, sensor][48:].all()
    assert not spoiled(series, sound, verdicts).any()


@pytest.mark.parametrize("sensors", [1, 3])
@pytest.mark.parametrize(("step", "every", "phase"), [(HOUR, 2, 0), (HOUR, 8, 1), (HOUR // 4, 4, 1)])
def test_a_sensor_that_is_logged_less_often_than_its_station_is_sound(sensors, step, every, phase):
    series, _ = sound_mast(60, sensors, step)
    is_logged = np.arange(len(series.values)) % every == phase
    series.values[~is_logged, 0] = np.nan
    assert revised(series).refused[is_logged].mean() < 0.002
