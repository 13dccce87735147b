import numpy as np
import pytest

from cleaning.results.departures import departures_of
from tests.cleaning.network.valley import plus, valley
from tests.cleaning.pipeline.test_neighbours import put_in
from tests.network import GAP_ROWS, OFFSET_ROWS, SENTINEL_ROWS, at


def test_an_offset_is_a_step_at_its_own_sensor_alone(station):
    found = departures_of(list(station.sensors.all()), at(0)).values
    assert np.median(found[OFFSET_ROWS], axis=0) == pytest.approx([0, 6, 0], abs=0.15)
    assert np.nanmax(np.abs(found[: OFFSET_ROWS.start])) < 0.7
    assert np.isnan(found[SENTINEL_ROWS, 0]).all()
    assert np.isnan(found[GAP_ROWS, 2]).all()


@pytest.mark.django_db
def test_a_lone_loggers_are_from_other_stations():
    loggers = valley(3, 70)
    loggers[0] = plus(loggers[0], 5, slice(50 * 24, None))
    found = departures_of(list(put_in(loggers)[0].sensors.all())).values[:, 0]
    found = found[~np.isnan(found)]
    assert (np.median(found[: 49 * 24]), np.median(found[51 * 24 :])) == pytest.approx((0, 5), abs=0.7)
    assert found[: 49 * 24].std() < 1.5
