import pytest
from django.core.cache import cache

from stations.models import LoggerToken


@pytest.fixture
def token(empty_station):
    return LoggerToken(station=empty_station, name="CR1000").issue()


@pytest.fixture(autouse=True)
def forget_request_counts():
    cache.clear()
