import numpy as np
import pytest

from cleaning.dbn.interface import Reason
from cleaning.simulation import NETWORK, SENTINELS, UTC_OFFSET_HOURS, simulate
from cleaning.simulation.faults import HABITS
from stations.clock import DAY

END = 1_790_000_123
SEVEN_YEARS = 2557


@pytest.fixture(scope="module")
def network():
    return {site.code: simulate(site, END, SEVEN_YEARS) for site in NETWORK}


def labelled(station):
    times, faulty = station.series.times, np.zeros(station.truth.shape, bool)
    for fault in station.faults:
        faulty[(times >= fault.start) & (times <= fault.end), fault.sensor] = True
    return faulty


def test_the_record_ends_on_the_last_step_before_the_end(network):
    series = network["primary"].series
    assert series.values.shape == (SEVEN_YEARS * 96, 4)
    assert series.times[-1] == END // 900 * 900
    assert np.array_equal(series.values, series.values.round(2), equal_nan=True)


def test_a_seed_fixes_the_record():
    first, again, other = (simulate(NETWORK[0], END, 40, seed).series.values for seed in (1, 1, 2))
    assert np.array_equal(first, again, equal_nan=True)
    assert not np.array_equal(first, other, equal_nan=True)


def test_every_wrong_reading_is_labelled_and_they_are_a_few_percent(network):
    for station in network.values():
        faulty = labelled(station)
        assert np.nanmax(np.abs(station.series.values - station.truth)[~faulty]) < 0.15
        assert 0.01 < faulty.mean() < 0.08
        assert 0 < np.isnan(station.series.values).mean() < 0.03


def test_the_network_has_every_kind_of_fault_and_both_sentinels(network):
    kinds = {Reason[fault.kind.upper()] for station in network.values() for fault in station.faults}
    assert kinds == {*HABITS, Reason.SNOW} and len(kinds) == 9
    assert all((network["primary"].series.values == sentinel).any() for sentinel in SENTINELS)


def test_every_station_has_recent_faults_and_one_is_still_open(network):
    assert all(station.faults[-1].start > END - 14 * DAY for station in network.values())
    still_open = [code for code, station in network.items() if labelled(station)[-1].any()]
    assert still_open == ["central"]


def test_snow_reaches_the_lowest_sensor_first_and_leaves_it_last(network):
    burials = [fault for fault in network["upper-lookout"].faults if fault.kind == "snow"]
    deep = [fault for fault in burials if fault.sensor == 1]
    assert deep
    for upper in deep:
        assert any(low.sensor == 0 and low.start < upper.start and upper.end < low.end for low in burials)


def test_a_swapped_sensor_reads_its_partners_air(network):
    series, truth, faults = network["primary"]
    swap = next(fault for fault in faults if fault.kind == "swap")
    rows = (series.times >= swap.start) & (series.times <= swap.end)
    assert np.nanmax(np.abs(series.values[rows, swap.sensor] - truth[rows, swap.partner])) < 0.15


def test_the_top_is_warmest_in_the_afternoon_and_coolest_at_night(network):
    series, truth, _ = network["primary"]
    hour = (series.times // 3600 + UTC_OFFSET_HOURS) % 24
    assert (np.diff(truth[hour == 14].mean(axis=0)) > 0).all()
    assert (np.diff(truth[hour == 2].mean(axis=0)) < 0).all()


def test_higher_stations_are_colder_and_share_the_weather(network):
    low, middle, high = (station.truth[:, 0] for station in network.values())
    assert low.mean() > middle.mean() > high.mean()
    assert np.corrcoef(low[96:] - low[:-96], high[96:] - high[:-96])[0, 1] > 0.7


@pytest.mark.parametrize(("days", "step"), [(1, 60), (1, DAY), (45, 3600), (400, DAY), (10, 420)])
def test_any_span_and_step_can_be_simulated(days, step):
    series, truth, faults = simulate(NETWORK[1], END, days, step=step)
    assert len(series.values) == days * DAY // step and np.isfinite(truth).all()
    assert all(series.start <= fault.start <= fault.end <= series.times[-1] for fault in faults)
