"""An outage is one episode, and so is a loose wire. A verdict on one covers its flags and no more."""

import numpy as np
import pytest
from django.test import Client
from django.utils import timezone

from cleaning.models import Alert, Episode, Label
from cleaning.results.grouping import regroup
from tests.network import HOUR, as_csv, at, results, send, weather
from tests.portal.test_workbench import answer_list

ROWS = 100 * 24
GLITCHES = [ROWS + row for row in (10, 13, 60, 130)]
OUTAGE = range(ROWS + 170, ROWS + 190)


def faulty():
    values = weather(110)
    values[GLITCHES, 2] += [-20, -25, 25, 0]
    values[GLITCHES[-1], 2] = values[OUTAGE] = -6999
    return values


@pytest.fixture
def client(client, station, expert):
    send(station, as_csv(faulty()[ROWS : ROWS + 200], ROWS))
    client.force_login(expert)
    return client


def form_for(client, **which):
    episode = Episode.objects.get(is_group=True, **which)
    form = client.get("/review/", {"episode": episode.pk}).context["form"]
    return {field.name: field.value() for field in form if field.value() is not None}


def settle(client, form, action="confirm", **changes):
    return client.post("/stations/ridge/settle/", form | changes | {"action": action}, follow=True)


def labelled(grades=Label.FAULTY):
    found = Label.objects.filter(removed=False, grade__in=grades).order_by("start", "sensor")
    return list(found.values_list("sensor__code", "start", "end"))


def test_one_doubtful_part_does_not_make_a_whole_group_doubtful(client, station):
    Episode.singles.update(confidence=1)
    Episode.singles.filter(start=at(GLITCHES[-1])).update(confidence=0.2)
    regroup(station, ["confidence"])
    assert Episode.objects.get(is_group=True, is_outage=False).confidence == 0.8


def test_an_outage_is_listed_once_and_its_verdict_reaches_each_sensor(client):
    for sensor in ("low", "high"):
        query = {"sensor": sensor, "start": at(OUTAGE[0]).isoformat()}
        (listed,) = client.get("/api/v1/stations/ridge/episodes/", query).json()["results"]
        assert "whole logger was out" in listed["explanation"] and len(listed["parts"]) == 3
        assert "whole logger" in client.get("/stations/ridge/", {"sensor": sensor}).text
    settle(client, form_for(client, is_outage=True))
    assert labelled() == [(code, at(OUTAGE[0]), at(OUTAGE[-1])) for code in ("low", "middle", "high")]
    assert Episode.objects.get(is_outage=True).verdict == "confirmed"
    client.post("/review/undo/")
    assert Episode.objects.get(is_outage=True).verdict == "undecided"


@pytest.mark.parametrize("way", ["with wider ends", "in bulk"])
def test_confirming_a_loose_wire_leaves_the_readings_between_good(client, station, way):
    if way == "in bulk":
        answer_list(client, "/review/bulk/", {"below": 1e9, "kind": "spike"}, action="confirm")
    else:
        settle(client, form_for(client, kind="spike"), start=at(ROWS))
    assert labelled() == [("high", at(row), at(row)) for row in GLITCHES]
    flags = results(station, "high")["flag"].to_numpy()
    assert (np.flatnonzero(flags[ROWS : OUTAGE[0]] != 1) + ROWS).tolist() == GLITCHES
    wire = Episode.objects.get(kind="spike")
    assert wire.verdict == "confirmed" and "loose wire" in wire.explanation


def test_part_of_a_loose_wire_can_be_rejected_by_a_label_or_by_a_cut(client, station):
    period = {"start": at(GLITCHES[2]), "end": at(GLITCHES[2]), "sensors": station.sensors.last().pk}
    reply = client.post("/stations/ridge/labels/add/", period | {"grade": "good"}, follow=True)
    assert "1 episode is now rejected: high, spike" in reply.text
    settle(client, form_for(client, kind="spike"), start=at(ROWS + 50))
    assert labelled() == [("high", at(row), at(row)) for row in GLITCHES[3:]]
    assert labelled(["good"]) == [
        ("high", at(GLITCHES[0]), at(GLITCHES[1])),
        ("high", at(GLITCHES[2]), at(GLITCHES[2])),
    ]


def test_a_spike_that_came_after_the_page_was_shown_stays_undecided(client, station):
    shown, values = form_for(client, kind="spike"), faulty()
    values[ROWS + 220, 2] += 25
    send(station, as_csv(values[ROWS + 200 :], ROWS + 200))
    settle(client, shown)
    assert len(labelled()) == len(GLITCHES)
    settle(client, form_for(client, kind="spike", verdict="undecided"), "reject")
    assert labelled(["good"]) == [("high", at(ROWS + 220), at(ROWS + 220))]


def test_a_group_that_is_gone_gets_no_label_from_end_to_end(station, expert):
    browser, ends = Client(), {"start": at(10), "end": at(90), "seen_start": at(10), "seen_end": at(90)}
    browser.force_login(expert)
    shown = ends | {"sensor": station.sensors.first().pk, "kind": "spike", "seen_parts": 3}
    assert "nothing was saved" in settle(browser, shown).text
    assert labelled() == []


def test_error_codes_while_another_sensor_reads_are_no_outage(empty_station):
    values = weather(5)
    values[50:70, :2] = -6999
    send(empty_station, as_csv(values))
    assert Episode.objects.filter(sensor__station=empty_station).count() == 2


def test_each_is_announced_once(empty_station):
    values = weather(10)
    start = timezone.now().replace(minute=0, second=0, microsecond=0) - len(values) * HOUR
    values[[100, 150, 220], 0] = values[228:234] = -6999
    for first, stop in [(0, 221), (221, 226), (226, 230), (230, 232), (232, 240)]:
        send(empty_station, as_csv(values[first:stop], first, start=start))
    for words in ("loose wire", "whole logger"):
        told = Alert.objects.filter(text__contains=words).order_by("pk")
        assert [alert.event for alert in told] == ["fault_opened", "fault_ended"]
    assert Alert.objects.count() == 4
