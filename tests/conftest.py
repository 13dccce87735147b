import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture
def station(db):
    """A cleaned station with a model: see tests/network.py."""
    from tests.network import cleaned_station

    return cleaned_station()


@pytest.fixture
def expert(station):
    from tests.network import make_expert

    return make_expert("expert", station)


@pytest.fixture
def empty_station(db):
    from stations.models import Station

    return Station.objects.create(code="new", name="New")
