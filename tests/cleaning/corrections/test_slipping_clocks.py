"""Correcting the steady part of a wrong clock leaves what is known of the part that slipped."""

import numpy as np
import pytest

from cleaning.corrections import editing
from cleaning.corrections.proposals import propose
from cleaning.dbn.interface import Reason
from cleaning.dbn.network.members import Member
from cleaning.dbn.network.places import Place
from cleaning.dbn.network.survey import survey_network
from cleaning.dbn.network.tracks import Labels, Track
from cleaning.models import Episode
from stations.clock import DAY, HOUR
from tests.cleaning.network.valley import valley
from tests.cleaning.pipeline.test_habits import days
from tests.cleaning.pipeline.test_neighbours import put_in
from tests.network import work

pytestmark = pytest.mark.slow
SLIP, LOST_DAYS = days(45, 55), 24


def with_slip():
    """The first logger's clock loses 24 days at a changing rate, and then keeps time until day 126."""
    loggers = valley(4, 150)
    air, values = loggers[0].series.values[:, 0], loggers[0].series.values.copy()
    rates = np.random.default_rng(0).uniform(0.5, 1.5, SLIP.stop - SLIP.start).cumsum()
    values[SLIP, 0] = air[np.r_[SLIP] + (LOST_DAYS * 24 * rates / rates[-1]).astype(int)]
    values[SLIP.stop :, 0] = np.append(air[SLIP.stop + LOST_DAYS * 24 :], np.full(LOST_DAYS * 24, np.nan))
    return [loggers[0].logging(values), *loggers[1:]]


def test_accepting_the_shift_leaves_the_slip_as_one_episode(db):
    station = put_in(with_slip())[0]
    episodes = Episode.objects.filter(sensor__station=station, readings__gt=24)
    slip, shifted = episodes.all()
    editing.add(station, propose(shifted).corrections, None)
    work()
    assert list(episodes.values_list("kind", "start", "end")) == [("clock", slip.start, slip.end)]


def reasons_found(shifts=(), is_calm=False):
    """In the record as corrected. `shifts` are those that the survey is told of, in days."""
    loggers, sound = with_slip(), valley(4, 150)[0].series
    values, later = loggers[0].series.values[:, 0], SLIP.stop + LOST_DAYS * 24
    values[SLIP.stop : later], values[later:] = np.nan, sound.values[later:, 0]
    if is_calm:
        values[days(75, 10)] = values[days(75, 10)] / 10 - 5
    members = [
        Member(number, number, Place(), Track.of(one.series.times, one.series.values[:, 0]))
        for number, one in enumerate(loggers)
    ]
    told = [(sound.start + first * DAY, sound.start + last * DAY, shift) for first, last, shift in shifts]
    members[0] = members[0]._replace(labels=Labels(shifts=told))
    return [regime.reason for regime in survey_network(members)[0].survey.regimes]


@pytest.mark.parametrize(
    ("shift", "reason"),
    [
        ((100, 126, LOST_DAYS * DAY), Reason.CLOCK),
        ((20, 45, -5 * DAY), Reason.CLOCK),
        ((10, 30, 5 * DAY), Reason.UNKNOWN),
        ((0, 150, 8 * HOUR), Reason.UNKNOWN),
        ((100, 126, HOUR), Reason.UNKNOWN),
    ],
)
def test_only_a_large_shift_next_to_it_makes_a_lost_sensor_a_slipping_clock(shift, reason):
    assert reasons_found([shift]) == [reason]


def test_calm_weather_under_the_wrong_stamps_is_not_taken_for_snow():
    assert reasons_found([(100, 126, LOST_DAYS * DAY)], is_calm=True) == [Reason.CLOCK, Reason.CLOCK]
