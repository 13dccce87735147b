"""Corrections on pages, in the queue and in the API."""

import re

import pytest

from cleaning.models import Correction, Episode, Job
from portal.corrections.accepting import offer_for
from tests.cleaning.corrections.test_publishing import correct
from tests.network import OFFSET_ROWS, as_csv, at, label, make_expert, review, send, weather, work

PAGES, API = "/stations/ridge/corrections/", "/api/v1/stations/ridge/corrections/"
SPAN = {"start": at(OFFSET_ROWS.start).isoformat(), "end": at(OFFSET_ROWS.stop - 1).isoformat()}


@pytest.fixture
def typed(client, station, expert):
    client.force_login(expert)
    return {"kind": "offset", "sensors": station.sensors.get(code="middle").pk, "offset": "-6", **SPAN}


def standing():
    return [one.text for one in Correction.objects.filter(removed=False)]


def test_a_preview_saves_nothing_and_tells_a_wrong_sign(client, typed):
    page = client.post(PAGES + "add/", typed).text
    assert "100 readings change" in page and "6.0 °C before" in page and "0.1 °C after" in page
    assert "That is worse" not in page
    assert "That is worse" in client.post(PAGES + "add/", typed | {"offset": "6"}).text
    shifted = client.post(PAGES + "add/", typed | {"kind": "time_shift", "shift": "+1 d 2 h"}).text
    assert "26 would land on times that have readings" in shifted and not standing()


def test_it_is_added_changed_removed_and_undone_with_a_history(client, typed):
    client.post(PAGES + "add/", typed | {"save": "", "note": "<b>damp</b>"})
    address = f"{PAGES}{Correction.objects.get().pk}/"
    client.post(address + "edit/", typed | {"save": "", "offset": "-5.5", "version": 1})
    stale = client.post(address + "edit/", typed | {"save": "", "offset": "-1", "version": 1})
    assert "changed this correction in the meantime" in stale.text and standing() == ["offset -5.5"]
    client.post(address + "edit/", {"remove": "", "version": 2})
    assert not standing()
    for _ in range(2):
        client.post("/review/undo/")
    assert standing() == ["offset -6"]
    client.logout()
    history = client.get(address).text
    assert "offset -5.5" in history and "undone" in history and "&lt;b&gt;damp" in history
    assert "offset -6" in client.get(PAGES).text


def test_the_queue_proposes_and_a_second_press_corrects_nothing(client, typed):
    offer = offer_for(Episode.objects.get(kind="offset"))
    assert "Accept the correction" in client.get("/review/?kind=offset").text
    assert f'value="{offer.corrections[0].offset}"' in client.get(offer.edit_url).text
    client.post(PAGES + "accept/", {"proposal": offer.signed})
    again = client.post(PAGES + "accept/", {"proposal": offer.signed}, follow=True)
    assert "Nothing was corrected" in again.text and len(standing()) == 1
    assert "Nothing to review" in client.get("/review/?kind=offset").text
    client.post("/review/undo/")
    assert not standing() and "Accept the correction" in client.get("/review/?kind=offset").text


def test_anyone_reads_them_and_only_the_stations_experts_post(client, station, expert):
    body = {"kind": "offset", "sensor": "middle", "offset": -6, "start": SPAN["start"], "end": None}
    assert client.post(API, body, "application/json").status_code == 401
    client.force_login(make_expert("stranger"))
    assert client.post(API, body, "application/json").status_code == 403
    client.force_login(expert)
    assert [client.post(API, body, "application/json").status_code for _ in range(2)] == [201, 400]
    client.logout()
    (found,) = client.get(API, {"start": "2024-04-01"}).json()["results"]
    assert (found["text"], found["end"], found["author"]) == ("offset -6", None, "expert")
    assert not client.get(API, {"sensor": "low"}).json()["results"]


def test_what_cannot_be_right_is_refused_with_its_cause(client, typed):
    for figures, said in [
        ({"kind": "offset"}, "is needed"),
        ({"kind": "offset", "offset": 1, "gain": 2}, "does not belong"),
        ({"kind": "offset", "offset": "nan"}, "offset"),
        ({"kind": "offset", "offset": 1, "ends": "2024-03-01"}, "no such field"),
        ({"kind": "offset", "offset": 1, "start": "2001-01-01", "end": "2001-02-01"}, "no readings"),
        ({"kind": "offset", "offset": 1, "end": "2190-01-01"}, "in the future"),
        ({"kind": "gain", "gain": 0}, "Give a gain"),
        ({"kind": "drift", "offset": 0, "end_offset": 1, "end": None}, "needs an end"),
        ({"kind": "time_shift", "shift": 3600, "end": None}, "needs an end"),
        ({"kind": "time_shift", "shift": 1800}, "multiple of 1 h"),
        ({"kind": "time_shift", "shift": 29 * 365 * 86400}, "into the future"),
        ({"kind": "exchange", "other_sensor": "low"}, "two different sensors"),
    ]:
        reply = client.post(API, {"sensor": "low", **SPAN, **figures}, "application/json")
        assert reply.status_code == 400 and said in reply.text, figures
    assert not Correction.objects.exists()


def test_an_offer_is_out_of_date_once_its_sensor_has_been_exchanged(client, station, typed):
    offer = offer_for(Episode.objects.get(kind="offset"))
    client.post(
        API, {"kind": "exchange", "sensor": "low", "other_sensor": "middle", **SPAN}, "application/json"
    )
    reply = client.post(PAGES + "accept/", {"proposal": offer.signed}, follow=True)
    assert "Nothing was corrected" in reply.text and standing() == ["exchange with middle"]


def test_the_preview_of_an_exchange_names_the_offset_that_stays_behind(client, station, typed):
    client.post(PAGES + "add/", typed | {"save": ""})
    pair = [sensor.pk for sensor in station.sensors.exclude(code="high")]
    page = client.post(PAGES + "add/", typed | {"kind": "exchange", "sensors": pair}).text
    assert page.count("“offset -6” keeps its sensor and period") == 1


def test_a_correction_whose_cleaning_has_failed_is_not_shown_as_published(client, typed):
    client.post(PAGES + "add/", typed | {"save": ""})
    assert "not in the published values" not in client.get(PAGES).text
    Job.objects.filter(status="waiting").update(status="failed")
    assert "not in the published values" in client.get(PAGES).text


def test_the_labels_page_marks_what_has_lapsed(client, empty_station):
    send(empty_station, as_csv(weather(2)))
    review(empty_station, slice(0, 20))
    for rows, grade in (
        (slice(0, 5), "good"),
        (slice(8, 15), "good"),
        (slice(6, 7), "bad"),
        (slice(20, 22), "good"),
    ):
        label(empty_station, "low", rows, grade)
    correct(empty_station, "low", slice(0, 10), "time_shift", shift=-86400)
    work()
    said = re.findall(r">([\w ]+) under a correction<", client.get("/stations/new/labels/").text)
    assert said == ["Partly lapsed", "Partly lapsed", "Follows its readings", "Lapsed"]


def test_the_queue_says_so_when_it_has_no_figure_for_a_clock(client, typed):
    Episode.objects.filter(kind="offset").update(kind="clock")
    assert "The model proposes no time shift" in client.get("/review/?kind=clock").text
