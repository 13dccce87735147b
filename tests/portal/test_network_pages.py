"""The network's calendar, the comparison, the map, and the words that pages use."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from cleaning.models import DailySummary
from portal.charts.locations import plot_locations
from stations.models import Station
from tests.network import as_csv, label, review, send, weather, work
from tests.portal.test_pages import pages


@pytest.fixture
def valley(station):
    """Three degrees warmer than the ridge, for its first ten days."""
    valley = Station.objects.create(code="valley", name="Valley")
    send(valley, as_csv(weather(10) + 3))
    return valley


def rows(client, query=""):
    return {row.sensor.code: row for row in client.get(f"/calendar/?{query}").context["rows"]}


def test_a_long_fault_is_a_bar_and_a_label_changes_it_at_once(station, client):
    assert rows(client)["middle"].paths == {
        "clear": "M0 0H50M55 0H100",
        "most": "M50 0H54",
        "many": "M54 0H55",
    }
    assert list(rows(client, "order=bad&year=2024")) == ["middle", "low", "high"]
    label(station, "high", slice(24, 72))
    assert rows(client)["high"].paths["most"] == "M1 0H3"


def test_days_kept_in_step_are_those_made_afresh_and_need_no_blocks(station, client):
    send(station, as_csv(weather(103)[2400:], 2400))
    stored = DailySummary.objects.order_by("sensor").values_list("data", flat=True)
    kept = list(map(bytes, stored.all()))
    with CaptureQueriesContext(connection) as queries:
        client.get("/calendar/"), client.get("/compare/")
    assert not [query for query in queries if "cleaning_block" in query["sql"]]
    DailySummary.objects.all().delete()
    rows(client)
    assert list(map(bytes, stored.all())) == kept


def test_days_follow_a_change_of_time_zone(station, client):
    Station.objects.update(timezone="Etc/GMT+8")
    assert str(client.get("/calendar/").context["calendar"].first) == "2024-01-09"


@pytest.mark.parametrize(("end", "points"), [("", 100), ("2024-01-12", 72)])
def test_stations_are_compared_at_the_same_times(valley, client, end, points):
    page = client.get("/compare/", {"station": ["ridge", "valley"], "against": "valley", "end": end}).context
    first, second = page["comparison"].rows()
    assert first.station == valley and second.difference == pytest.approx(-3, abs=0.01)
    assert len(page["chart"]["stations"][0]["means"]) == points


def test_a_comparison_leaves_out_bad_readings(station, client):
    means = client.get("/compare/").context["chart"]["stations"][0]["means"]
    assert means[51] == pytest.approx(weather()[51 * 24 : 52 * 24, [0, 2]].mean(), abs=0.01)


def test_a_comparison_says_what_is_wrong_with_a_choice(station, client):
    assert "has the code “nowhere”" in client.get("/compare/?station=nowhere").text
    assert "before the start" in client.get("/compare/?start=2024-02-02&end=2024-02-01").text
    assert "no readings in this period" in client.get("/compare/?start=9999-12-31").text


def test_no_marker_covers_another_and_no_fault_is_hidden_among_200_stations():
    places = np.random.default_rng(0).normal([46, 10, 1500], [0.1, 0.1, 500], (200, 3)).tolist()
    stations = [
        (Station(pk=pk, code=f"s{pk}", latitude=north, longitude=east, elevation=height), pk % 20 == 0)
        for pk, (north, east, height) in enumerate(places)
    ]
    markers = plot_locations(stations).markers
    assert sum(len(marker.pins) for marker in markers) == 200
    assert all(math.hypot(a.x - b.x, a.y - b.y) >= a.radius + b.radius for a, b in combinations(markers, 2))
    assert all((one.health == "fault") == any(pin.has_fault for pin in one.pins) for one in markers)
    lone = sorted((one.pins[0].station.elevation, one.band) for one in markers if len(one.pins) == 1)
    bands = [band for _, band in lone]
    assert bands == sorted(bands) and len(set(bands)) >= 3


def test_a_shared_marker_opens_just_its_stations(station, client):
    for code, latitude in (("near", 44.201), ("far", 50)):
        Station.objects.create(code=code, name=code, latitude=latitude, longitude=-122.2)
    (shared,) = [one for one in client.get("/").context["locations"].markers if len(one.pins) > 1]
    zoomed = client.get(f"/{shared.address}").context
    assert {card.station.code for card in zoomed["cards"]} == {"ridge", "near"}
    assert len(zoomed["locations"].markers) == 2


def test_scores_lead_with_plots_and_every_page_uses_the_same_words(station, expert, client):
    label(station, "middle", slice(1200, 1250))
    review(station, slice(0, 1000))
    work()
    client.force_login(expert)
    scores = client.get("/scores/").text
    assert scores.index('id="figure-9"') < scores.index('id="headline"') < scores.index("<table")
    for page in [*pages("ridge"), "/review/"]:
        words = strip_tags(re.sub("(?s)<(script|pre).*?</\\1>", "", client.get(page).text)).lower()
        others = re.findall(r"\b(?:sound|accepted|refused|(?<!3 )suspect|degree-hours|need no look)\b", words)
        assert others == [], page
