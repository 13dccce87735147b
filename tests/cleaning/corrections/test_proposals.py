"""Figures that the model must keep to itself, since they would add to a correction that it has not seen."""

import pytest

from cleaning.corrections import proposals
from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.models import Episode
from portal.corrections.accepting import edit_url
from stations.clock import DAY, HOUR, to_seconds
from tests.cleaning.corrections.test_publishing import correct
from tests.network import as_csv, at, send, weather, work


@pytest.fixture
def found(empty_station, monkeypatch):
    """Makes an episode at `low`, with the regimes that lie behind it."""
    send(empty_station, as_csv(weather(2)))

    def episode(reason, sensors, **figures):
        ends = to_seconds(at(10)), to_seconds(at(40))
        regimes = [Regime(one.pk, *ends, reason, 1.0, 0.1, **figures) for one in sensors]
        monkeypatch.setattr(proposals, "regimes_at", lambda station: regimes)
        return Episode(sensor=sensors[0], start=at(10), end=at(40), kind=reason.name.lower())

    return episode


def test_a_loggers_clock_is_not_shifted_again_at_a_sensor_that_has_a_shift(empty_station, found):
    episode = found(Reason.CLOCK, list(empty_station.sensors.all()), shift=-2 * HOUR)
    assert [one.text for one in proposals.propose(episode).corrections] == ["time shift +2 h"] * 3
    correct(empty_station, "high", slice(20, 25), "time_shift", shift=3 * DAY)
    assert proposals.propose(episode) is None
    work()
    assert proposals.propose(episode) is None


def test_a_gain_with_an_offset_is_not_opened_in_a_form_that_holds_only_one(empty_station, found):
    episode = found(Reason.GAIN, [empty_station.sensors.first()], gain=2.0, offsets=(1.0,))
    made = proposals.propose(episode).corrections
    assert [one.text for one in made] == ["offset -1", "gain x0.5"]
    assert not edit_url(empty_station, made) and "gain=0.5" in edit_url(empty_station, made[1:])
