import gc

import pytest
from hypothesis import settings

from portal.cli import YOUNG_OBJECTS

gc.set_threshold(YOUNG_OBJECTS)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# These start servers. Each stays in one process, so as to start them once, and they go first, being longest.
SLOW = ("tests/system/test_crashes.py", "tests/browser/", "tests/system/test_serving.py")
# These train many models or run outside validators, which `make test` has no time for.
COSTLY = (
    "tests/cleaning/corrections/test_over_time.py",
    "tests/cleaning/network/test_lasting_faults.py",
    "tests/cleaning/pipeline/test_feedback.py",
    "tests/cleaning/pipeline/test_neighbours.py",
    "tests/cleaning/pipeline/test_own_steps.py",
    "tests/cleaning/pipeline/test_surveys.py",
    "tests/portal/api/test_schema.py::test_schemathesis",
    "tests/portal/exports/test_conformance.py",
    "tests/portal/test_campaign.py",
    "tests/portal/test_grouped_episodes.py",
    "tests/system/test_stored_formats.py",
)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_collection_modifyitems(items):
    def group(item):
        return next((path for path in SLOW if item.nodeid.startswith(path)), item.nodeid.partition("::")[0])

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
        if item.nodeid.startswith(SLOW + COSTLY):
            item.add_marker(pytest.mark.slow)
    yield
    items.sort(key=lambda item: SLOW.index(group(item)) if group(item) in SLOW else len(SLOW))


@pytest.fixture
def station(db):
    """A cleaned station with a model: see tests/network.py."""
    from tests.snapshot import copy_of_cleaned_station

    return copy_of_cleaned_station()


@pytest.fixture
def expert(station):
    from tests.network import make_expert

    return make_expert("expert", station)


@pytest.fixture
def empty_station(db):
    from stations.models import Station

    return Station.objects.create(code="new", name="New")
