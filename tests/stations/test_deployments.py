from datetime import timedelta

import pytest

from stations.clock import EARLIEST, LATEST
from stations.deployments import SECOND, absences_of
from stations.models import Event, Sensor
from tests.network import at

OWN, OTHER, ALL = 1, 2, None


def absences(*events, **fields):
    log = [Event(kind=kind, time=at(row), sensor_id=sensor) for kind, row, sensor in events]
    return absences_of(Sensor(pk=OWN, **fields), log)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([("visited", 1, ALL), ("moved", 2, OWN), ("retired", 3, OTHER)], []),
        ([("put_out", 5, ALL)], [(None, 5)]),
        ([("put_out", 5, ALL), ("put_out", 9, ALL)], [(None, 5)]),
        ([("put_out", 5, ALL), ("put_out", 9, OWN)], [(None, 9)]),
        ([("taken_in", 3, ALL), ("put_out", 5, OWN)], [(3, 5)]),
        ([("put_out", 1, ALL), ("taken_in", 3, ALL), ("put_out", 5, OWN)], [(None, 1), (3, 5)]),
        ([("taken_in", 3, OWN), ("taken_in", 4, ALL), ("put_out", 5, ALL)], [(3, 5)]),
        ([("put_out", 3, ALL), ("taken_in", 3, ALL)], []),
        ([("taken_in", 3, OWN), ("replaced", 4, OWN)], [(3, None)]),
        ([("taken_in", 3, OWN), ("retired", 4, OWN)], [(3, 4), (4, None)]),
        ([("retired", 3, OWN), ("taken_in", 4, ALL), ("put_out", 5, ALL)], [(3, None)]),
        ([("retired", 3, OWN), ("put_out", 5, OWN)], [(3, 5)]),
        ([("retired", 3, ALL), ("put_out", 5, ALL)], [(3, 5)]),
        ([("retired", 3, ALL), ("retired", 4, OWN), ("put_out", 5, ALL)], [(3, 4), (4, None)]),
    ],
)
def test_when_a_sensor_was_not_in_the_field(events, expected):
    periods = [(EARLIEST if a is None else at(a), LATEST if b is None else at(b)) for a, b in expected]
    for order in (events, events[::-1]):
        assert [(one.since, one.until) for one in absences(*order)] == periods


def test_a_mean_is_spoilt_until_its_whole_interval_is_in_the_field():
    events = ("taken_in", 3, ALL), ("put_out", 5, ALL)
    assert absences(*events, step=600)[0].stamps == (at(3) + SECOND, at(5) - SECOND)
    assert absences(*events, step=600, statistic="mean")[0].stamps[1] == at(5) + timedelta(seconds=599)
