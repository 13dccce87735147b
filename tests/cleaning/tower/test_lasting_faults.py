"""Faults that fill most of a record, never end, were there from the start, begin in a gap or overlap."""

from datetime import UTC

import numpy as np
import pytest

from cleaning.dbn.episodes import find_episodes
from cleaning.dbn.interface import Flag, Known, Reason
from cleaning.dbn.sentences import explain
from cleaning.simulation.field_faults import FAULTS, Scene, with_fault
from stations.clock import HOUR
from tests.cleaning.tower.masts import limits, live, revised, sound_mast, train
from tests.cleaning.tower.scenes import SEEDS, errors, faulty_mast, longest_episode, rows_of, spoiled

pytestmark = pytest.mark.filterwarnings("error")

# One for each seed: first day, last day, and whether it begins in a gap.
PLACES = [(40, 120, False), (45, 120, True), (0, 75, False), (20, 100, True)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["offset", "drift", "gain", "shield", "fallen", "unit"])
def test_a_fault_that_fills_most_of_the_record_is_named_and_mended(name, seed):
    first, stop, gap = PLACES[seed]
    series, sound, sensor, _ = faulty_mast(name, first, stop, seed, gap=gap)
    verdicts, wrong = revised(series), errors(series, sound) > 1
    assert (verdicts.reason[wrong] == FAULTS[name][1]).mean() > 0.95
    assert np.abs(verdicts.estimate - sound.values)[wrong].mean() < 0.4
    assert not spoiled(series, sound, verdicts).any()
    assert np.delete(verdicts.refused, sensor, axis=1).mean() < 0.002


@pytest.mark.parametrize("seed", SEEDS)
def test_an_offset_that_was_always_there_shows_against_sensors_that_agree(seed):
    series, sound, sensor, _ = faulty_mast("offset", 0, 120, seed, sensors=4)
    series.values[:, sensor] = sound.values[:, sensor] + (-1) ** seed * (3.5 + seed)
    verdicts = revised(series)
    assert (verdicts.reason[:, sensor] == Reason.OFFSET).mean() > 0.99
    assert np.abs(verdicts.estimate - sound.values)[:, sensor].mean() < 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_lasting_faults_that_overlap_are_told_apart(seed):
    series, sound, sensor, _ = faulty_mast("offset", 30, 120, seed, sensors=4)
    other, rows = (sensor + 2) % 4, rows_of(series, 60, 100)
    sunshine = sound_mast(120, 4, HOUR, seed)[1]
    series = with_fault(Scene(series, sunshine, other, rows, np.random.default_rng(seed)), "shield")
    verdicts, wrong = revised(series), errors(series, sound) > 1
    for column, reason in ((sensor, Reason.OFFSET), (other, Reason.SUN)):
        assert (verdicts.reason[wrong[:, column], column] == reason).mean() > 0.95
    assert np.delete(verdicts.refused, [sensor, other], axis=1).mean() < 0.002


@pytest.mark.parametrize("seed", range(6))
def test_hindsight_keeps_a_drift_that_nobody_mended(seed):
    series, _ = sound_mast(200, 3, HOUR, seed)
    rows = rows_of(series, 200 - 20 * (seed + 1), 200)
    series.values[rows, seed % 3] += np.linspace(0, (-1) ** seed * 3, rows.stop - rows.start)
    reasons = revised(series).reason[rows, seed % 3]
    assert (reasons[len(reasons) // 3 :] == Reason.DRIFT).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_steady_offset_is_not_called_a_drift_and_is_undone_reading_by_reading(seed):
    series, sound, sensor, rows = faulty_mast("offset", 50, 62 + 10 * seed, seed)
    verdicts = revised(series)
    assert longest_episode(series, verdicts).reason == Reason.OFFSET
    # The sensor's own quick changes survive, which no estimate from the others has.
    missed = np.diff((verdicts.estimate - sound.values)[rows, sensor][72:])
    assert np.median(np.abs(missed)) < 0.04


def two_years_of_two(seed, first):
    series, _ = sound_mast(900, 2, 3 * HOUR, seed)
    sound = series._replace(values=series.values.copy())
    series.values[rows_of(series, first, 900), seed % 2] -= 6
    series.values[rows_of(series, first - 10, first)] = np.nan
    return series, sound


@pytest.mark.parametrize("seed", SEEDS)
def test_of_two_sensors_the_one_that_left_its_climate_in_a_gap_is_wrong(seed):
    series, sound = two_years_of_two(seed, 370)
    verdicts = revised(series)
    assert (verdicts.reason[errors(series, sound) > 1] == Reason.OFFSET).all()
    assert verdicts.refused[:, 1 - seed % 2].mean() < 0.002


def undecidable(seed):
    """One of two drifts apart in seasons that were never seen before."""
    series, _ = sound_mast(200, 2, HOUR, seed)
    rows = rows_of(series, 80, 200)
    series.values[rows, seed % 2] += np.linspace(0, 4, rows.stop - rows.start)
    return series


@pytest.mark.parametrize("seed", SEEDS)
def test_when_nothing_says_which_is_wrong_they_disagree_and_neither_is_replaced(seed):
    series = undecidable(seed)
    verdicts, late = revised(series), rows_of(series, 130, 200)
    assert (verdicts.flag[late] == Flag.SUSPECT).all()
    np.testing.assert_allclose(verdicts.estimate[late], series.values[late], atol=1e-4)
    [episode] = [episode for episode in find_episodes(series, verdicts) if episode.readings > 24]
    assert explain(episode, ["a", "b"], UTC, ongoing=True).startswith("a and b disagree by about")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_label_on_a_few_days_settles_a_disagreement(seed):
    series = undecidable(seed)
    known = np.zeros(series.values.shape, np.uint8)
    known[rows_of(series, 180, 183), seed % 2] = Known.FAULTY
    verdicts = train(series, known).smooth(series, limits(series))
    assert (verdicts.reason[rows_of(series, 130, 200), seed % 2] == Reason.DRIFT).all()
    assert verdicts.refused[:, 1 - seed % 2].mean() < 0.002


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lone_sensors_offset_is_undone_if_it_ended_and_otherwise_only_flagged(seed):
    sound, _ = sound_mast(1500, 1, 3 * HOUR, seed)
    for stop, reason in ((1000, Reason.OFFSET), (1500, Reason.DISAGREE)):
        series, rows = sound._replace(values=sound.values.copy()), rows_of(sound, 400, stop)
        series.values[rows] += (-1) ** seed * 6
        verdicts = revised(series)
        assert (verdicts.reason[rows] == reason).mean() > 0.95
        wanted = sound if reason == Reason.OFFSET else series
        assert np.median(np.abs(verdicts.estimate - wanted.values)[rows]) < 1


def test_a_fault_that_was_open_at_the_survey_is_still_undone_live():
    series, sound, sensor, _ = faulty_mast("offset", 40, 120, 1)
    model, later = train(series.rows(0, 100 * 24)), series.rows(100 * 24)
    verdicts, _ = model.filter(later, limits(series))
    assert (verdicts.reason[:, sensor] == Reason.OFFSET).all()
    assert np.abs(verdicts.estimate - sound.values[100 * 24 :])[:, sensor].mean() < 0.7


def test_live_verdicts_do_not_borrow_the_surveys_hindsight():
    series, _, sensor, rows = faulty_mast("drift", 40, 120, 0)
    onset = slice(rows.start + 5 * 24, rows.start + 8 * 24)
    assert revised(series).refused[onset, sensor].any() and not live(series).refused[onset, sensor].any()


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_repaired_once_its_references_have_died(seed):
    series, sound, sensor, _ = faulty_mast("offset", 40, 90, seed)
    series.values[rows_of(series, 70, 120), np.arange(3) != sensor] = np.nan
    assert not spoiled(series, sound, revised(series)).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sound_sensor_is_not_outvoted_by_two_that_jump_together(seed):
    sound, _ = sound_mast(120, 3, HOUR // 2, seed)
    series, rows = sound._replace(values=sound.values.copy()), rows_of(sound, 60.3, 120)
    series.values[rows, :2] += 5
    verdicts = revised(series)
    assert verdicts.refused[rows, :2].mean() > 0.95
    assert not spoiled(series, sound, verdicts).any()


def test_a_shield_that_was_never_fitted_shows_beside_sensors_in_the_same_air():
    series, sunshine = sound_mast(120, 1, HOUR)
    values = series.values + np.random.default_rng(0).normal(0, 0.1, (120 * 24, 3))
    values[:, 1] += 7 * sunshine
    reasons = revised(series._replace(values=values)).reason
    assert (reasons[:, 1] == Reason.SUN).all() and not reasons[:, [0, 2]].any()


def test_a_lone_sensor_whose_daily_cycle_shrinks_keeps_its_earlier_readings():
    series, _ = sound_mast(1460, 1, 3 * HOUR)
    later = series.values[800 * 8 :]
    later += 0.5 * (later.reshape(-1, 8).mean(axis=1).repeat(8)[:, None] - later)
    verdicts = revised(series)
    refused = verdicts.reason == Reason.SUN
    assert refused.any() and np.allclose(verdicts.estimate[refused], series.values[refused], atol=0.01)
