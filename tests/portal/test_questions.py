"""A question is worth the hours that its readings cover."""

import pytest

from cleaning.dbn.doubts import Doubt
from cleaning.dbn.questions import QUESTIONS
from cleaning.models import Cleaner, Episode
from stations.clock import HOUR, to_seconds
from tests.network import at
from tests.portal.test_trustworthy_review import add_episode


@pytest.mark.parametrize(("step", "hours"), [(4 * HOUR, 40), (HOUR, 10), (None, 10), (600, 10)])
def test_episodes_and_doubtful_spans_are_weighed_by_their_sensors_step(client, station, expert, step, hours):
    low, middle, _ = station.sensors.all()
    station.sensors.filter(pk=low.pk).update(step=step)
    Episode.objects.all().delete()
    for place in range(QUESTIONS):
        add_episode(middle, "offset", 100 * place, 100 * place + 8, confidence=0.5)
    episode = add_episode(low, "offset", 0, 39, readings=10, confidence=0.5)
    doubt = Doubt(low.pk, to_seconds(at(100)), to_seconds(at(139)), False, 1.0, 10, 0.5)
    Cleaner.objects.update(doubts=[doubt._asdict()])
    client.force_login(expert)
    first, second, *_ = client.get("/review/").context["questions"]
    assert (first.episode, second.episode.start) == (episode, at(100))
    assert first.worth == second.worth == hours / 2


def test_a_slow_sensors_episode_is_asked_about_before_shorter_ones_of_more_readings(client, station, expert):
    low, middle, _ = station.sensors.all()
    station.sensors.filter(pk=low.pk).update(step=4 * HOUR)
    Episode.objects.all().delete()
    for place in range(QUESTIONS):
        add_episode(middle, "offset", 100 * place, 100 * place + 19, confidence=0.5)
    slow = add_episode(low, "offset", 0, 39, readings=10, confidence=0.5)
    client.force_login(expert)
    assert client.get("/review/").context["questions"][0].episode == slow
