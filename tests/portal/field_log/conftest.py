import pytest

from tests.network import as_csv, make_expert, send, weather


@pytest.fixture
def young(empty_station):
    """Four days of readings, which is too few for a model, on a clock an hour ahead of UTC."""
    empty_station.timezone = "Europe/Zurich"
    empty_station.save()
    send(empty_station, as_csv(weather(4)))
    return empty_station


@pytest.fixture
def keeper(client, empty_station):
    """The station's expert, logged in."""
    user = make_expert("kim@example.org", empty_station)
    client.force_login(user)
    return user
