from tests.events import log, remove
from tests.network import at, make_expert

EVENTS = "/api/v1/stations/new/events/"


def post(client, **body):
    return client.post(EVENTS, body, content_type="application/json")


def test_an_event_acts_at_once_and_a_repeat_adds_nothing(client, young, keeper):
    tag = client.get("/api/v1/stations/new/series/")["ETag"]
    first = post(client, kind="Put out", time="2024-01-10", sensor="low")
    again = post(client, kind="put_out", time="2024-01-10T22:59:59Z", sensor="low")
    assert (first.status_code, again.status_code) == (201, 200)
    assert (first.json()["readings_refused"], first.json()["source"]) == (23, "kim")
    assert again.json() == first.json() | {"readings_refused": 0}
    assert client.get("/api/v1/stations/new/series/", headers={"If-None-Match": tag}).status_code == 200


def test_refusals_name_the_field(client, empty_station, keeper):
    for wrong, cause in [
        ({"kind": "eaten"}, "The kinds are put out, taken in"),
        ({"sensor": "top"}, "There is no sensor “top”"),
        ({"sensors": "top"}, "There is no such field"),
        ({"time": "2124-01-01"}, "in the future"),
        ({"height": 5000}, "1000"),
    ]:
        response = post(client, **{"kind": "retired", "time": "2024-01-10"} | wrong)
        assert response.status_code == 400 and cause in response.json()["errors"][next(iter(wrong))]
    client.force_login(make_expert("stranger"))
    assert post(client, kind="retired", time="2024-01-10").status_code == 403
    client.logout()
    assert post(client, kind="retired", time="2024-01-10").status_code == 401
    assert not empty_station.events.exists()


def test_the_log_is_paged_and_filtered(client, empty_station):
    for code in ("low", "high"):
        empty_station.sensors.create(code=code)
    entries = [("moved", 2, "low"), ("visited", 1, None), ("moved", 2, "high"), ("visited", 0, None)]
    low, visit, high, gone = (log(empty_station, kind, at(row), sensor) for kind, row, sensor in entries)
    remove(gone)

    def ids(address):
        page = client.get(address).json()
        return [one["id"] for one in page["results"]] + (ids(page["next"]) if page["next"] else [])

    assert ids(EVENTS + "?limit=1") == [visit.pk, low.pk, high.pk]
    assert ids(EVENTS + "?sensor=high") == [visit.pk, high.pk]
    assert ids(EVENTS + "?kind=Moved&end=2024-01-10") == [low.pk, high.pk]
