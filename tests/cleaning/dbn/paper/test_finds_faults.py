import numpy as np
import pytest

from cleaning.dbn.interface import Flag, Known, Limits, Reason, Series, State
from cleaning.dbn.paper import PaperModel
from cleaning.dbn.paper.states import BAD, TRANSITIONS
from stations.clock import DAY
from tests.cleaning.dbn.paper.records import END, sound_record

LIMITS = [Limits()]


def both_verdicts(model, series):
    return model.filter(series, LIMITS)[0], model.smooth(series, LIMITS)


def test_spikes_are_refused_and_weather_is_not(model):
    series = sound_record(seed=1)
    spikes = np.arange(len(series.values)) % 500 == 250
    series.values[spikes] += 8
    live, revised = both_verdicts(model, series)
    for verdicts in live, revised:
        assert verdicts.refused[spikes].mean() > 0.9
        assert verdicts.refused[~spikes].mean() < 0.02
    lone = (
        spikes & revised.refused[:, 0] & ~(np.roll(revised.refused, 1) | np.roll(revised.refused, -1))[:, 0]
    )
    assert set(revised.reason[lone, 0]) == {Reason.SPIKE}


@pytest.mark.parametrize("value", [-53.3, -6999.0, 1e30, np.inf])
@pytest.mark.parametrize("first", [0, 2000])
def test_a_three_month_outage_in_training_is_refused_and_the_mended_sensor_is_believed(value, first):
    series = sound_record(days=270)
    mended = first + 90 * 24
    series.values[first:mended] = value
    for verdicts in both_verdicts(PaperModel.train(series, LIMITS), series):
        assert (verdicts.state[first:mended] == State.VERY_BAD).all()
        assert (np.abs(verdicts.estimate[first:mended]) < 40).all()
        assert verdicts.refused[mended + 24 :].mean() < 0.005


def test_an_andrews_sentinel_is_weather_in_greenland():
    series = sound_record()
    series.values[:] -= 55
    series.values[np.abs(series.values + 53.3) < 0.05] = -53.3
    model = PaperModel.train(series, LIMITS)
    at_value = series.values == -53.3
    assert at_value.any() and not model.smooth(series, LIMITS).refused[at_value].any()
    assert (model.smooth(series, [Limits(sentinels=(-53.3,))]).reason[at_value] == Reason.SENTINEL).all()


@pytest.mark.parametrize("lost", [np.nan, -6999.0])
def test_lost_readings_are_estimated_with_a_fair_deviation(model, lost):
    series = sound_record(seed=1)
    truth = series.values.copy()
    hidden = np.arange(len(truth)) % 100 >= 88
    series.values[hidden] = lost
    errors = []
    for verdicts in both_verdicts(model, series):
        errors.append(np.abs(verdicts.estimate - truth)[hidden])
        assert 0.85 < (errors[-1] < 1.96 * verdicts.estimate_sd[hidden]).mean() < 0.995
    assert errors[1].mean() < errors[0].mean() < np.abs(model.baseline(series.times) - truth)[hidden].mean()


def test_labelled_faults_stay_out_of_the_baseline_and_shape_the_transitions(model):
    series = sound_record()
    known = np.zeros(series.values.shape, np.uint8)
    known[3000:4000] = Known.FAULTY
    series.values[3000:4000] += 12
    labelled, unlabelled = (PaperModel.train(series, LIMITS, labels) for labels in (known, None))
    times = series.times[3000:4000]
    assert abs((labelled.baseline(times) - model.baseline(times)).mean()) < 2
    assert (unlabelled.baseline(times) - model.baseline(times)).mean() > 4
    assert labelled.sensors[0].transitions[BAD, BAD] > TRANSITIONS[BAD, BAD]
    np.testing.assert_allclose(unlabelled.sensors[0].transitions, TRANSITIONS)


def test_transitions_that_are_no_probabilities_are_refused():
    with pytest.raises(ValueError, match="adding up to 1"):
        PaperModel.train(sound_record(days=1), LIMITS, transitions=np.ones((4, 4)))


@pytest.mark.parametrize("step", [60, 420, 1800, 7 * 3600, 13 * 3600, DAY])
def test_any_step_is_cleaned(step):
    series = sound_record(days=40 if step < 3600 else 1100, step=step)
    series = series._replace(start=series.start + step // 120 * 60)
    series.values[500], series.values[600] = -53.3, np.nan
    for verdicts in both_verdicts(PaperModel.train(series, LIMITS), series):
        assert verdicts.flag[[500, 600], 0].tolist() == [Flag.FAIL, Flag.MISSING]
        assert (verdicts.flag == Flag.GOOD).mean() > 0.97
        assert np.isfinite(verdicts.estimate).all() and (verdicts.estimate_sd > 0).all()


def test_a_sensor_that_reports_less_often_than_its_station_is_cleaned():
    series = sound_record(days=60, step=900)
    series.values[np.arange(len(series.values)) % 4 > 0] = np.nan
    series.values[2000] += 12
    verdicts = PaperModel.train(series, LIMITS).smooth(series, LIMITS)
    assert np.flatnonzero(verdicts.refused).tolist() == [2000]


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        ([], set()),
        ([3.0], {Flag.NOT_EVALUATED}),
        ([np.nan] * 2000, {Flag.MISSING}),
        ([4.0] * 2000, {Flag.NOT_EVALUATED}),
        ([-6999.0] * 2000, {Flag.FAIL}),
        ([*np.sin(np.arange(29 * 24)), 70.0], {Flag.NOT_EVALUATED, Flag.FAIL}),
    ],
)
def test_too_little_history_gets_only_the_checks(values, flags):
    series = Series(END, 3600, np.array(values).reshape(-1, 1))
    model = PaperModel.train(series, LIMITS)
    for verdicts in both_verdicts(model, series):
        assert set(verdicts.flag.ravel()) == flags
    assert np.isnan(model.baseline(series.times)).all()


def test_a_season_never_seen_is_not_evaluated():
    series = sound_record(days=365)
    verdicts, _ = PaperModel.train(series.rows(0, 60 * 24), LIMITS).filter(series, LIMITS)
    assert (verdicts.flag[: 90 * 24] == Flag.GOOD).mean() > 0.95
    assert (verdicts.flag[93 * 24 : 330 * 24] == Flag.NOT_EVALUATED).all()
    assert np.isnan(verdicts.estimate_sd[93 * 24 : 330 * 24]).all()
