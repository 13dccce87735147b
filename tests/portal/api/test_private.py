"""A private station in the API, and what caches may keep."""

import pytest
from django.urls import reverse

from portal.api.urls import of_a_station
from stations.models import LoggerToken, Station
from tests.network import at
from tests.portal.api.test_access import BATCH, RIDGE, ROLES, basic, client_for

SENDING = ("readings", "uploads", "named-upload")
READ = [reverse(f"api:{route.name}", args=["ridge"]) for route in of_a_station if route.name not in SENDING]
NETWORK = "/api/v1/download.csv?station=new&station=ridge"
EXPERTS = ("expert by password", "expert by session", "administrator")
QUICK = ("anonymous", "bearer token", "another station's expert", "expert by password")


@pytest.fixture
def hidden(empty_station):
    return Station.objects.create(code="ridge", name="Ridge", public=False)


@pytest.mark.parametrize(
    "role", [pytest.param(r, marks=() if r in QUICK else pytest.mark.slow) for r in ROLES]
)
def test_only_its_experts_read_it_and_only_they_and_its_logger_send(hidden, empty_station, role, settings):
    settings.AXES_ENABLED = False
    client, is_expert = client_for(role, hidden, empty_station), role in EXPERTS
    for address in [*READ, NETWORK]:
        response = client.head(address)
        assert response.status_code == (200 if is_expert else 404), address
        assert ("private" in response["Cache-Control"]) == is_expert
    stations = client.get("/api/v1/stations/")
    assert [one["code"] for one in stations.json()["results"]] == ["new", "ridge"][: 1 + is_expert]
    assert ("private" in stations["Cache-Control"]) == is_expert
    sent = client.post(f"{RIDGE}readings/", BATCH, "application/json")
    assert sent.status_code == (202 if ROLES[role][0] == 202 else 404)


def test_it_is_answered_word_for_word_like_a_station_that_does_not_exist(client, hidden):
    def answers():
        replies = [*map(client.get, [*READ, NETWORK]), client.put(f"{RIDGE}uploads/0.dat", "a", "text/csv")]
        return [(reply.status_code, reply.content, dict(reply.headers)) for reply in replies]

    before = answers()
    hidden.delete()
    assert answers() == before


def test_its_logger_is_still_challenged_for_its_token(client, hidden):
    address, secret = f"{RIDGE}uploads/0.dat", LoggerToken(station=hidden).issue()
    assert client.put(address, "time,low\n", "text/csv")["WWW-Authenticate"].startswith("Basic")
    headers = {"Authorization": basic("logger", secret)}
    assert client.put(address, "time,low\n", "text/csv", headers=headers).status_code == 202


def test_an_etag_follows_every_station_and_its_field_log(client, hidden):
    Station.objects.update(public=True)
    changes = (
        lambda: hidden.events.create(kind="visited", time=at(0)),
        lambda: hidden.events.update(note="Ice"),
        lambda: Station.objects.filter(code="new").update(elevation=10),
        lambda: Station.objects.filter(code="ridge").update(public=False),
    )
    for change, status in zip(changes, (200, 200, 200, 404), strict=True):
        known = {"If-None-Match": client.head(NETWORK)["ETag"]}
        assert client.head(NETWORK, headers=known).status_code == 304
        change()
        assert client.head(NETWORK, headers=known).status_code == status


def test_every_route_that_takes_parameters_refuses_a_mistaken_one(client, hidden):
    Station.objects.update(public=True)
    for address in {*READ, "/api/v1/stations/", "/api/v1/download.nc"} - {RIDGE}:
        assert "no such parameter" in client.get(address, {"start_date": "2024"}).json()["detail"], address
    assert client.get(f"{RIDGE}series/?format=json&_=1").status_code == 200
