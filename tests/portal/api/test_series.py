"""Reading series: choosing, paging, caching and refusals."""

import pytest

from cleaning.pipeline.table import DISCLAIMER
from portal.api.throttling import AddressThrottle
from portal.notices import SIMULATED
from stations.models import Station
from tests.network import as_csv, send, weather
from tests.portal.exports.files import series

RIDGE = "/api/v1/stations/ridge/"
DATA_ROUTES = ("", "series/", "episodes/", "labels/", "scores/")


def pages(client, url):
    while url:
        page = client.get(url).json()
        yield page["results"]
        url = page["next"]


def test_stations_are_listed_with_their_sensors(client, station, empty_station):
    (ridge,), (new,) = pages(client, "/api/v1/stations/?limit=1")
    assert [sensor["code"] for sensor in ridge["sensors"]] == ["low", "middle", "high"]
    assert (ridge["first"], ridge["last"]) == ("2024-01-10T00:00:00Z", "2024-04-18T23:00:00Z")
    assert (new["code"], new["sensors"], new["last"]) == ("new", [], None)


@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("start=2024-01-31T22:00&end=2024-02-01T01:00", 2),
        ("start=2024-01-31T22:00&end=2024-02-01T01:00", 6),
        ("end=2024-02-10&sensor=high&sensor=low", 499),
        ("resolution=day", 70),
        ("resolution=month", 4),
    ],
)
def test_pages_join_into_the_whole(client, station, query, limit):
    Station.objects.update(timezone="America/St_Johns")
    (whole,) = pages(client, f"{RIDGE}series/?{query}")
    paged = list(pages(client, f"{RIDGE}series/?{query}&limit={limit}"))
    assert len(paged) > 1
    assert paged == [whole[first : first + limit] for first in range(0, len(whole), limit)]


def test_start_and_end_are_included_and_in_the_stations_zone(client, station):
    Station.objects.update(timezone="Etc/GMT+8")
    day = series(client, sensor="low", start="2024-02-01", end="2024-02-01")["results"]
    assert (len(day), day[0]["time"], day[-1]["time"]) == (24, "2024-02-01T08:00:00Z", "2024-02-02T07:00:00Z")
    unescaped = client.get(f"{RIDGE}series/?start=2024-02-01T00:00+01:00&limit=1").json()
    assert unescaped["results"][0]["time"] == "2024-01-31T23:00:00Z"


def test_empty_and_unrelated_parameters_change_nothing(client, station):
    found = series(client, sensor="", start="", end="", resolution="", _="123", limit=9)
    assert found["results"] == series(client, limit=9)["results"]


@pytest.mark.parametrize("route", ["series/", "download.csv"])
@pytest.mark.parametrize(
    ("query", "name", "words"),
    [
        ("sensor=top", "sensor", "low, middle, high"),
        ("sensor=%00", "sensor", "Null"),
        ("start=yesterday", "start", "2024-06-03"),
        ("end=9999-12-31", "end", "2200"),
        ("start=2024-02-02&end=2024-02-01", "end", "before the start"),
        ("resolution=week", "resolution", "native, hour, day, month"),
        ("values=best", "values", "raw, accepted, filled"),
        ("start_date=2024-02-01", "start_date", "Did you mean “start”"),
        ("from=2024-02-01", "from", "This route takes "),
        ("accepted", "accepted", "This route takes "),
        ("layout=broad", "layout", "long, wide"),
        ("value=accepted", "value", "Did you mean “values”"),
    ],
)
def test_a_refusal_names_the_parameter(client, station, route, query, name, words):
    response = client.get(f"{RIDGE}{route}?{query}")
    assert response.status_code == 400
    assert words in response.json()["errors"][name]
    assert response.json()["detail"].startswith(f"{name}: ")


@pytest.mark.parametrize("query", ["cursor=abc", "cursor=9999999999999999_0", "limit=0", "limit=100001"])
def test_a_bad_page_is_refused(client, station, query):
    assert list(client.get(f"{RIDGE}series/?{query}").json()["errors"]) == [query.split("=")[0]]


@pytest.mark.parametrize("path", ["stations/nowhere/", "stations/ridge/download.xlsx", "nothing/"])
def test_what_is_not_there_is_said_in_json(client, station, path):
    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 404
    assert response.json()["detail"].startswith("There is no")


def test_an_address_without_its_slash_is_redirected(client, station):
    assert client.get(client.get("/api/v1/").json()["stations"].rstrip("/")).url == "/api/v1/stations/"


@pytest.mark.parametrize("route", DATA_ROUTES)
def test_every_reply_with_data_says_how_far_it_can_be_trusted(client, station, route):
    Station.objects.update(simulated=True)
    metadata = client.get(RIDGE + route).json()["metadata"]
    assert metadata["disclaimer"] == f"{SIMULATED} {DISCLAIMER}"
    assert metadata["model_version"] == "tower v1"
    assert metadata["provisional"] == [{"start": "2024-01-10T00:00:00Z", "end": "2024-04-18T23:00:00Z"}]


@pytest.mark.parametrize("route", DATA_ROUTES)
def test_a_station_with_no_readings_answers_with_nothing(client, empty_station, route):
    reply = client.get(f"/api/v1/stations/new/{route}").json()
    assert reply.get("results", []) == reply["metadata"]["provisional"] == []


def test_a_station_with_no_model_gives_its_readings_unevaluated(client, empty_station):
    send(empty_station, as_csv(weather(2)))
    reply = series(client, "new")
    assert reply["metadata"]["model_version"].startswith("none yet")
    assert {(row["flag"], row["estimate"]) for row in reply["results"]} == {(2, None)}
    assert [row["value"] for row in reply["results"]] == weather(2).ravel().tolist()


@pytest.mark.parametrize("url", ["/api/v1/stations/", f"{RIDGE}series/?limit=1", f"{RIDGE}download.csv"])
def test_an_etag_holds_until_something_changes(client, station, url):
    changes = (
        lambda: send(station, as_csv(weather(1), first_row=2400)),
        lambda: Station.objects.update(timezone="Asia/Tokyo"),
        lambda: station.sensors.filter(code="low").update(code="ground"),
    )
    for change in changes:
        known = {"If-None-Match": client.get(url)["ETag"]}
        assert client.get(url, headers=known).status_code == 304
        change()
        assert client.get(url, headers=known).status_code == 200


def test_other_sites_may_read_but_not_write(client, station):
    origin = {"Origin": "https://example.org"}
    response = client.get(f"{RIDGE}download.csv", headers=origin | {"Accept": "text/csv"})
    assert (response.status_code, response["Access-Control-Allow-Origin"]) == (200, "*")
    assert "Access-Control-Allow-Credentials" not in response
    asking = client.options(f"{RIDGE}labels/", headers=origin | {"Access-Control-Request-Method": "POST"})
    assert asking["Access-Control-Allow-Methods"] == "GET, HEAD"
    assert "Access-Control-Allow-Origin" not in client.get("/accounts/login/", headers=origin)


def test_behind_a_proxy_each_client_has_its_own_rate(client, db, settings, monkeypatch):
    settings.HTTPS = True
    monkeypatch.setattr(AddressThrottle, "THROTTLE_RATES", {"address": "2/minute"})
    senders = ["192.0.2.1", "192.0.2.1", "198.51.100.7, 192.0.2.1", "192.0.2.2"]
    replies = [client.get("/api/v1/stations/", headers={"X-Forwarded-For": sender}) for sender in senders]
    assert [reply.status_code for reply in replies] == [200, 200, 429, 200]
    assert int(replies[2]["Retry-After"]) <= 60
