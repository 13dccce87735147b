from datetime import UTC, datetime

import numpy as np
import pytest

from cleaning.dbn.interface import Limits
from cleaning.dbn.paper.calendar import Calendar
from cleaning.dbn.paper.inference import Evidence, revise_states, smooth_departure
from cleaning.dbn.paper.process import fit_baseline, fit_process
from cleaning.dbn.paper.states import TRANSITIONS
from tests.cleaning.dbn.paper import slow
from tests.cleaning.dbn.paper.records import sound_record


def cell(time):
    """The day of a leap year, and the hour."""
    moment = datetime.fromtimestamp(time, UTC)
    return moment.replace(year=2000).timetuple().tm_yday - 1, moment.hour


@pytest.mark.parametrize(("day", "slot"), [(0, 0), (59, 5), (180, 11), (365, 11)])
def test_the_baseline_is_the_papers_sum_over_the_readings_that_exist(day, slot):
    random = np.random.default_rng(0)
    years = random.normal(10, 5, (3, 366, 12))
    years[random.random(years.shape) < 0.4] = np.nan
    fitted = fit_baseline(years.reshape(-1, 12), reach=2)
    assert fitted[day, slot] == pytest.approx(slow.baseline(years, day, slot, 3, 2))


def test_with_nothing_missing_the_time_of_day_window_has_no_effect():
    years = np.random.default_rng(0).normal(10, 5, (2 * 366, 24))
    np.testing.assert_allclose(fit_baseline(years, reach=5), fit_baseline(years, reach=0))


def test_dates_keep_their_place_in_leap_and_common_years():
    times = np.arange(-2 * 365 * 24, 3 * 365 * 24, 7) * 3600
    expected = [24 * day + hour for day, hour in map(cell, times.tolist())]
    assert Calendar.for_grid(0, 3600).locate(times).cell.tolist() == expected


@pytest.mark.parametrize(("day", "hour"), [(3, 0), (200, 20)])
def test_the_step_has_the_mean_and_variance_of_its_31_days(day, hour):
    series = sound_record()
    readings = series.values[:, 0]
    process = fit_process(readings, Calendar(24, 0).locate(series.times), 24, 3600)
    days, hours = np.array([cell(time) for time in series.times.tolist()]).T
    departure = readings - process.baseline[days, hours]
    near = (hours == hour) & ((days - day + 15) % 366 <= 30)
    steps = (departure[1:] - process.persistence * departure[:-1])[near[1:]]
    assert 0.9 < process.persistence <= 0.99
    assert process.step_mean[day, hour] == pytest.approx(steps.mean(), abs=1e-5)
    assert process.step_variance[day, hour] == pytest.approx(steps.var(), abs=1e-5)


def test_the_filter_is_table_2(model):
    series = sound_record(days=15, seed=1)
    readings = series.values[:, 0]
    readings[20:40], readings[60:90], readings[120] = np.nan, -53.3, readings[120] + 8
    readings[200:300] += np.random.default_rng(0).normal(0, 3, 100)
    process, transitions = model.sensors[0]
    cells = tuple(np.array([cell(time) for time in series.times.tolist()]).T)
    tables = (table[cells].astype(float) for table in process[:3])
    steps = slow.forward(readings, *tables, process.persistence, transitions, transitions[0], process.spread)
    beliefs, estimates = map(np.array, zip(*steps, strict=True))

    verdicts, _ = model.filter(series, [Limits()])
    present = ~np.isnan(readings)
    assert set(verdicts.state[present, 0]) >= {1, 3, 4}
    np.testing.assert_array_equal(verdicts.state[present, 0], beliefs.argmax(axis=1)[present] + 1)
    np.testing.assert_allclose(verdicts.fault_probability[present, 0], beliefs[present, 2:].sum(1), atol=1e-6)
    np.testing.assert_allclose(verdicts.estimate[:, 0], estimates, atol=1e-4)


def test_revised_states_are_the_sum_over_every_path():
    likelihoods = np.random.default_rng(0).random((5, 4)) ** 6
    first = TRANSITIONS[0]
    live = np.array([slow.state_posteriors(likelihoods[: t + 1], first, TRANSITIONS)[-1] for t in range(5)])
    states = live.argmax(axis=1).astype(np.uint8)
    revise_states(live, states, TRANSITIONS)
    expected = slow.state_posteriors(likelihoods, first, TRANSITIONS)
    np.testing.assert_allclose(live, expected)
    np.testing.assert_array_equal(states, expected.argmax(axis=1))


def test_the_revised_departure_is_the_gaussian_posterior():
    random = np.random.default_rng(0)
    readings, baseline, step_mean = random.normal(0, 2, (3, 40))
    readings[10:15] = np.nan
    step_variance, states = random.uniform(0.1, 1, 40), random.integers(0, 4, 40, np.uint8)
    evidence = Evidence(readings, np.zeros(40, bool), baseline, step_mean, step_variance, 0.9)
    np.testing.assert_allclose(
        smooth_departure(evidence, states, 1.0, 4.0),
        slow.departure_posterior(readings - baseline, states, step_mean, step_variance, 0.9, 1.0, 4.0),
    )
