"""A verdict covers only what the expert was shown, and the reply says all that it changed."""

from datetime import UTC, datetime

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cleaning.labels.reviews import coverage
from cleaning.models import Episode, Label
from cleaning.scores.differences import Differences, differences
from stations.models import Station
from tests.network import GAP_ROWS, as_csv, at, label, results, review, send, weather
from tests.portal.test_workbench import answer_list, decide, spans

YEAR = {"start": "2024-01-01", "end": "2024-12-31"}


@pytest.fixture
def client(client, expert):
    client.force_login(expert)
    return client


def verdicts():
    return dict(Episode.objects.values_list("kind", "verdict"))


def labelled(sensor):
    found = Label.objects.filter(sensor__code=sensor, removed=False)
    return list(found.values_list("grade", "start", "end"))


def add_episode(sensor, kind, first, last, **fields):
    usual = {"confidence": 0.9, "readings": last - first + 1, "consequence": 1, "is_open": False}
    return Episode.objects.create(sensor=sensor, kind=kind, start=at(first), end=at(last), **usual | fields)


@pytest.fixture
def swap(station):
    """The middle sensor's runs from row 1200, and the low one's from 1230, after a spike of its own."""
    low, middle, _ = station.sensors.all()
    Episode.objects.filter(sensor=middle).update(kind="swap", partner=low)
    add_episode(low, "spike", 1205, 1205)
    add_episode(low, "swap", 1230, 1299, partner=middle)


def test_trimming_a_swap_leaves_the_partners_other_episodes_alone(client, swap):
    decide(client, "confirm", start=at(1240).isoformat())
    assert labelled("low") == [("good", at(1230), at(1239))]
    assert labelled("middle") == [("good", at(1200), at(1239)), ("very_bad", at(1240), at(1299))]
    assert verdicts() == {"sentinel": "undecided", "spike": "undecided", "swap": "confirmed"}
    reply = client.get("/review/").text
    assert "middle and low very bad from 1 Mar 2024, 16:00 to 4 Mar 2024, 03:00" in reply
    assert "low good from 1 Mar 2024, 06:00 to 1 Mar 2024, 15:00" in reply


def test_rejecting_a_swap_leaves_them_alone_too(client, swap):
    decide(client, "reject")
    assert verdicts() == {"sentinel": "undecided", "spike": "undecided", "swap": "rejected"}


def test_the_reply_names_other_episodes_that_a_verdict_settled(client, swap):
    decide(client, "confirm")
    assert "1 other episode is now confirmed: low, spike, 29 Feb 2024." in client.get("/review/").text


def test_rejecting_does_not_override_an_earlier_label_of_a_fault(station, client):
    label(station, "middle", slice(1210, 1215))
    decide(client, "reject")
    assert results(station, "middle")["flag"][1208:1217].to_list() == [1, 1, 3, 3, 3, 3, 3, 1, 1]


def test_blaming_the_partner_of_an_episode_that_has_gone_does_not_blame_the_other(station, client):
    Episode.objects.filter(kind="offset").update(kind="disagree", partner=station.sensors.first())
    shown = {field.name: field.value() for field in client.get("/review/").context["form"] if field.value()}
    Episode.objects.filter(kind="disagree").update(start=at(1199))
    reply = client.post("/stations/ridge/settle/", shown | {"action": "blame-partner"}, follow=True)
    assert "nothing was saved" in reply.text
    assert spans() == []


def station_with(values, expert):
    station = Station.objects.create(code="other", name="Other")
    expert.stations.add(station)
    send(station, as_csv(values))
    return station


def test_rejecting_an_offset_does_not_vouch_for_a_gross_spike_in_it(client, expert):
    values = weather()
    values[1250, 1] += 25
    other = station_with(values, expert)
    form = client.get("/review/?station=other").context["form"]
    data = {field.name: field.value() for field in form if field.value() is not None}
    client.post("/stations/other/settle/", data | {"action": "reject"})
    assert results(other, "middle")["flag"][1249:1252].to_list() == [1, 4, 1]


def test_an_episode_of_several_degrees_is_not_rejected_in_bulk(client):
    assert "Rejecting leaves 1 with an error of 3 °C or more" in client.get("/review/bulk/?below=1000").text
    answer_list(client, "/review/bulk/", {"below": 1000}, action="reject")
    assert "Left 1 with an error of 3 °C or more" in client.get("/review/").text
    assert verdicts()["offset"] == "undecided"


def test_degree_hours_are_the_sum_of_the_errors_even_out_of_range(expert):
    values = weather()
    values[2000:2020, 2] += 80
    episodes = Episode.objects.filter(sensor__station=station_with(values, expert))
    assert dict(episodes.values_list("kind", "consequence")) == pytest.approx(
        {"range": 20 * 80, "offset": 100 * 6, "sentinel": 6 * 0.5}, rel=0.02
    )


@pytest.mark.parametrize(("year", "count"), [(2022, 0), (2023, 1), (2024, 2), (2025, 0)])
def test_an_episode_is_in_each_year_that_it_reaches(client, year, count):
    Episode.objects.filter(kind="sentinel").update(start=datetime(2023, 12, 30, tzinfo=UTC))
    assert client.get("/review/", {"year": year}).context["count"] == count


def test_the_year_is_the_stations_own(station, client):
    Station.objects.update(timezone="America/Vancouver")
    Episode.objects.filter(kind="sentinel").update(start=datetime(2024, 1, 1, 3, tzinfo=UTC))
    assert client.get("/review/", {"year": 2023}).context["count"] == 1


def test_a_finished_queue_offers_its_year_only_when_nothing_is_hidden(station, client):
    assert "2 undecided episodes</a> that this filter hides" in client.get("/review/?kind=snow").text
    decide(client, "confirm")
    decide(client, "confirm")
    form = client.get("/review/?year=2024").context["finished"][0].form
    client.post("/stations/ridge/reviews/add/", {name: form[name].value() for name in ("start", "end")})
    assert coverage(station).provisional == []
    assert "Mark as reviewed" not in client.get("/review/?year=2024").text


def test_a_review_lists_the_undecided_episodes_and_asks_again_if_they_change(station, client):
    asked = client.post("/stations/ridge/reviews/add/", YEAR)
    assert "2 episodes are still undecided" in asked.text
    assert "<strong>106 readings</strong>" in asked.text
    assert all(one.explanation in asked.text for one in Episode.objects.all())
    add_episode(station.sensors.first(), "spike", 900, 900)
    answer = YEAR | {"undecided": "sound", "seen": asked.context["seen"]}
    again = client.post("/stations/ridge/reviews/add/", answer)
    assert "nothing was saved" in again.text
    assert not station.reviews.exists()
    done = client.post("/stations/ridge/reviews/add/", answer | {"seen": again.context["seen"]}, follow=True)
    assert "episodes are now rejected" in done.text


def test_a_review_does_not_vouch_for_what_a_verdict_left_out_of_its_episode(station, client):
    label(station, "middle", slice(1200, 1292))
    decide(client, "confirm")
    before = spans()
    assert "stay bad" in client.post("/stations/ridge/reviews/add/", YEAR, follow=True).text
    client.post("/stations/ridge/reviews/add/", YEAR)
    assert labelled("middle")[1:] == [("unscored", at(1292), at(1299))]
    assert results(station, "middle")["flag"][1200:1300].min() > 1
    client.post("/review/undo/")
    client.post("/review/undo/")
    assert spans() == before


def test_reopening_is_undone_unless_readings_have_come_since(station, client):
    reopen = f"/stations/ridge/reviews/{review(station, slice(0, 2000)).pk}/reopen/"
    client.post(reopen)
    client.post("/review/undo/")
    assert not station.reviews.get().removed
    client.post(reopen)
    send(station, as_csv(np.ones((1, 1)), GAP_ROWS.start, ["high"]))
    assert "Not undone" in client.post("/review/undo/", follow=True).text
    assert station.reviews.get().removed


def test_undoing_a_second_review_leaves_late_readings_unvouched_for(station, client):
    review(station, slice(0, 2000))
    send(station, as_csv(np.ones((1, 1)), GAP_ROWS.start, ["high"]))
    before = spans()
    client.post("/stations/ridge/reviews/add/", YEAR)
    client.post("/review/undo/")
    assert spans() == before == [("unscored", at(GAP_ROWS.start), at(GAP_ROWS.start))]


def test_a_file_of_labels_is_previewed_imported_and_undone(station, client):
    rows = b"sensor,start,end,kind\n" + b"".join(
        b"low,%d-02-01T00:00Z,%d-02-02T00:00Z,stuck\n" % (year, year) for year in (2024, 1999)
    )
    fields = {"file-credit": "A technician", "file-start": "2024-01-01", "file-end": "2024-12-31"}
    address = "/stations/ridge/labels/import/"
    shown = client.post(address, fields | {"file-file": SimpleUploadedFile("l.csv", rows), "preview": ""})
    assert "1 label lies outside" in shown.text
    assert Episode.objects.get(kind="offset").explanation in shown.text
    assert (spans(), station.reviews.count(), verdicts()["offset"]) == ([], 0, "undecided")
    client.post(address, fields | {"carried": shown.context["carried"]})
    assert (len(spans()), verdicts()["offset"]) == (2, "rejected")
    client.post("/review/undo/")
    assert (spans(), verdicts()["offset"]) == ([], "undecided")


@pytest.mark.parametrize(
    ("query", "notes"),
    [
        ("sensor=high", ["swapped"]),
        ("grade=bad", ["swapped", "iced"]),
        ("grade=good", ["checked"]),
        ("kind=flat", ["iced"]),
        ("year=2023", []),
        ("words=ICED", ["iced"]),
    ],
)
def test_the_list_of_labels_is_filtered(station, client, query, notes):
    label(station, "low", slice(1, 9), kind="stuck", note="iced")
    label(station, "low", slice(11, 19), "very_good", note="checked")
    label(
        station, "low", slice(21, 29), "very_bad", kind="swap", partner=station.sensors.last(), note="swapped"
    )
    assert [one.note for one in client.get(f"/stations/ridge/labels/?{query}").context["page"]] == notes


def flags(pattern):
    return np.array([[mark == "#"] for mark in pattern])


@pytest.mark.parametrize(
    ("candidate", "expected", "advice"),
    [
        ("...######.........##", Differences(edges=2), "either"),
        ("..######....##......", Differences(caught=2, cleared=2), "promote"),
        ("...#......#.......##", Differences(lost=5, alarms=1), "keep"),
    ],
)
def test_a_candidate_is_not_faulted_for_the_edges_of_confirmed_episodes(candidate, expected, advice):
    current, faulty = flags("..######..........##"), flags("..######....##......")
    found = differences(current, flags(candidate), faulty, np.ones_like(faulty))
    assert (found, found.advice) == (expected, advice)
