import re

from cleaning.corrections import editing
from cleaning.models import Correction
from stations.models import Event
from tests.events import log
from tests.network import at, make_expert, weather, work

LOG = "/stations/new/field-log/"


def agreement(response):
    return {"agreed": re.search(r'name="agreed" value="([^"]*)"', response.text)[1]}


def test_an_event_that_refuses_readings_is_saved_only_once_their_number_is_seen(client, young, keeper):
    typed = {"kind": "put_out", "time": "2024-01-11"}
    asked = client.post(LOG + "add/", typed)
    assert "This will refuse 141 readings" in asked.text and "log that put out first" in asked.text
    other_day = client.post(LOG + "add/", typed | agreement(asked) | {"time": "2024-01-12"})
    assert "This will refuse 213 readings" in other_day.text
    assert not Event.objects.exists()
    saved = client.post(LOG + "add/", typed | agreement(asked), follow=True)
    assert (
        "Now bad, as not in the field: 141 readings." in saved.text
        and "The start of the record" in saved.text
    )


def test_an_event_is_changed_removed_and_restored_with_a_history(client, young, keeper):
    event = log(young, "taken_in", at(90), "low", keeper)
    address, typed = (
        f"{LOG}{event.pk}/",
        {"kind": "taken_in", "sensor": event.sensor_id, "time": "2024-01-13T19:00"},
    )
    assert 'value="2024-01-13T19:00"' in client.get(address).text
    assert client.post(address, typed | {"note": "flat battery", "seen_version": 1}).status_code == 302
    stale = client.post(address, typed | {"note": "mine", "seen_version": 1})
    assert stale.status_code == 409 and "kim changed this event" in stale.text and "mine" in stale.text
    for post, warning in [
        ({"remove": "", "time": "wrong", "seen_version": 2}, "leave 5 readings to the model"),
        (typed | {"seen_version": 3}, "every later reading"),
    ]:
        asked = client.post(address, post)
        assert warning in asked.text
        assert client.post(address, post | agreement(asked)).status_code == 302
    assert [(one.action, one.author, one.state["note"]) for one in event.changes.all()] == [
        ("added", keeper, ""),
        ("changed", keeper, "flat battery"),
        ("removed", keeper, "flat battery"),
        ("restored", keeper, ""),
    ]


def test_mistakes_are_named(client, young, keeper):
    for typed, cause in [
        ({"time": "2124-01-01"}, "in the future"),
        ({"time": "soon"}, "is not a date"),
        ({"height": "2"}, "Name the sensor"),
        ({"height": "nan"}, "Enter a number"),
    ]:
        response = client.post(LOG + "add/", {"kind": "moved", "time": "2024-01-11"} | typed)
        assert response.status_code == 400 and cause in response.text


def test_the_public_reads_a_public_log_and_only_its_experts_write(client, empty_station):
    event = log(empty_station, "visited", at(0), author=make_expert("kim@example.org"), note="<b>bear</b>")
    page = client.get(LOG).text
    assert "&lt;b&gt;bear" in page and "<td>kim</td>" in page and "example.org" not in page
    assert "Add event" not in page
    client.force_login(make_expert("stranger"))
    assert {client.post(LOG + end, {"remove": ""}).status_code for end in ("add/", f"{event.pk}/")} == {403}
    empty_station.public = False
    empty_station.save()
    assert {client.get(address).status_code for address in (LOG, "/api/v1/stations/new/events/")} == {404}


def test_the_chart_has_each_sensors_events_on_the_stations_clock(client, young):
    log(young, "replaced", at(5), "low", serial_number="A7")
    log(young, "taken_in", at(90))
    low, high = (client.get("/stations/new/chart.json", {"sensor": code}).json() for code in ("low", "high"))
    assert low["events"][0]["text"] == "Replaced: low, 10 Jan 2024, 06:00. Serial number A7."
    assert [(one["kind"], one["time"]) for one in high["events"]] == [("taken_in", at(91).timestamp())]
    assert [(one["start"], one["end"]) for one in high["absences"]] == [(at(91).timestamp(), high["last"])]


def test_the_overview_does_not_call_a_retired_station_silent(client, young):
    young.latitude, young.longitude = 46, 8
    young.save()
    assert "no recent reading" in client.get("/").text
    log(young, "retired", at(95))
    page = client.get("/").text
    assert "New: not in the field" in page and "low: retired" in page and 'class="stale"' not in page


def test_a_replacement_ends_an_open_correction_which_the_chart_shows(client, young):
    low = young.sensors.get(code="low")
    editing.add(young, [Correction(sensor=low, kind="offset", offset=2, start=at(10))], None)
    log(young, "replaced", at(20), "low")
    work()
    chart = client.get("/stations/new/chart.json", {"sensor": "low"}).json()
    (mark,), (line,) = chart["corrections"], chart["sensors"]
    assert (mark["start"], mark["end"]) == (at(11).timestamp(), at(21).timestamp() - 1)
    assert client.get(mark["address"]).status_code == 200
    assert [value for value in line["logged"]["y"] if value is not None] == weather()[10:20, 0].tolist()
