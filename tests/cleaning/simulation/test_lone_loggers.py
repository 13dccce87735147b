import numpy as np
import pytest

from cleaning.simulation import NETWORK, simulate
from cleaning.simulation.demo_loggers import demo_loggers
from cleaning.simulation.logger_faults import (
    DURATIONS,
    with_fault,
    with_random_faults,
    with_snowy_winter,
    with_wrong_clock,
)
from cleaning.simulation.lone_loggers import sound_network
from cleaning.simulation.network import region_of_masts
from stations.clock import DAY, HOUR


@pytest.fixture(scope="module")
def network():
    return sound_network(6, 150, step=HOUR)


@pytest.mark.parametrize(("roughness", "least", "greatest"), [(0, 0.35, 0.75), (1, 0.9, 1.7)])
def test_sound_loggers_differ_from_their_best_neighbours_as_real_ones_do(roughness, least, greatest):
    values = np.hstack([logger.series.values for logger in sound_network(15, 120, 1, roughness, HOUR)])
    spreads = []
    for own in values.T:
        differences = own[:, None] - values
        best = differences.std(axis=0).argsort()[1:5]
        spreads.append(np.median((differences - differences.mean(axis=0))[:, best], axis=1).std())
    assert least < np.median(spreads) < greatest


def test_loggers_can_differ_in_step_phase_span_and_resolution():
    network = sound_network(12, 60, step=None)
    assert len({logger.series.step for logger in network}) > 2
    assert len({logger.series.start % logger.series.step for logger in network}) > 2
    assert len({logger.series.start // DAY for logger in network}) > 1
    assert len({logger.resolution for logger in network}) > 2
    assert any(np.isnan(logger.series.values).any() for logger in network)


@pytest.mark.parametrize("name", [*DURATIONS, "snow"])
def test_a_fault_changes_only_the_readings_that_it_labels(network, name):
    broken = with_fault(network[0], name, day=80, days=40)
    changed = (broken.series.values != network[0].series.values) & np.isfinite(broken.series.values)
    assert changed[broken.faulty].any()
    assert not changed[~broken.faulty].any()
    assert not broken.faulty[: 80 * 24].any() and not broken.faulty[120 * 24 :].any()


def test_a_clock_that_is_behind_stamps_later_weather(network):
    values = with_wrong_clock(network[0], -3 * DAY, day=100).series.values
    assert np.array_equal(values[100 * 24 : -72], network[0].series.values[103 * 24 :])


def test_a_third_of_the_loggers_lie_under_snow_at_once(network):
    assert sum(logger.faulty for logger in with_snowy_winter(network)).max() == 2


@pytest.mark.parametrize("seed", range(3))
def test_random_faults_repeat_with_their_seed_and_never_overlap(seed):
    first, second = (with_random_faults(sound_network(3, 60, seed, step=None), 20, seed) for _ in range(2))
    for logger, again in zip(first, second, strict=True):
        assert np.array_equal(logger.series.values, again.series.values, equal_nan=True)
        edges = [time for fault in logger.faults for time in (fault.start, fault.end)]
        assert edges and edges == sorted(edges)


def test_the_demos_loggers_share_the_masts_weather_and_one_clock_is_still_wrong():
    mast = simulate(NETWORK[1], 1_790_000_123, 500)
    loggers = demo_loggers(region_of_masts(1_790_000_123, 500))
    for logger in loggers:
        at_mast = np.interp(logger.series.times, mast.series.times, mast.truth[:, 0])
        assert np.std(logger.truth[:, 0] - at_mast) < 2
    kinds = {fault.kind for logger in loggers for fault in logger.faults}
    assert kinds == {"clock", "indoors", "snow", "sun", "offset", "drift"}
    assert loggers[-1].faulty[np.isfinite(loggers[-1].series.values)][-1]
