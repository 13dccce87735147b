import pytest
from django.core.cache import cache
from django.db import transaction

from stations.models import LoggerToken, Station
from tests.network import cleaned_station


@pytest.fixture(scope="module")
def trained_once(django_db_setup, django_db_blocker):
    """Training takes most of a test's time, so a file's tests share one, each inside its own savepoint."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield cleaned_station().pk
        transaction.set_rollback(True)


@pytest.fixture
def station(trained_once, db):
    return Station.objects.get(pk=trained_once)


@pytest.fixture
def empty_station(db):
    return Station.objects.create(code="new", name="New")


@pytest.fixture
def token(empty_station):
    return LoggerToken(station=empty_station, name="CR1000").issue()


@pytest.fixture(autouse=True)
def forget_request_counts():
    cache.clear()
