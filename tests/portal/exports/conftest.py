import numpy as np
import pytest

from cleaning.corrections import editing
from cleaning.jobs.runner import run_due
from cleaning.models import Correction
from stations.models import Station
from tests.network import OFFSET_ROWS, at, send, work
from tests.portal.exports.files import RELEASE


@pytest.fixture
def valley(station):
    """Too short for a model. It spans a month's end, and has a `low` like the ridge's, at another step."""
    made = Station.objects.create(code="valley", name="Valley")
    times = np.arange("2024-01-31", "2024-02-02", np.timedelta64(30, "m"), "datetime64[s]")
    lines = [f"{time}Z,{-9999 if row == 3 else 10 + row / 100}" for row, time in enumerate(times)]
    send(made, "\n".join(["time,low", *lines, ""]).encode())
    Station.objects.filter(pk=made.pk).update(latitude=44.1, longitude=-122.3)  # too late to be compared
    return made


@pytest.fixture
def corrected(station):
    """The ridge, with the offset of its middle sensor taken off."""
    span = {"start": at(OFFSET_ROWS.start), "end": at(OFFSET_ROWS.stop - 1)}
    sensor = station.sensors.get(code="middle")
    editing.add(station, [Correction(sensor=sensor, kind="offset", offset=-6, **span)], None)
    work()
    return station


@pytest.fixture
def publish(client, expert):
    """Confirms a release, lets its job run, and gives the page that the expert is left on."""
    expert.stations.set(Station.objects.all())
    client.force_login(expert)

    def confirm(**fields):
        reply = client.post("/releases/new/", RELEASE | fields | {"publish": ""})
        if reply.status_code != 302:
            return reply
        run_due()
        return client.get(reply.url, follow=True)

    return confirm
