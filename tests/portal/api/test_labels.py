"""Labels, and the episodes and scores that they bear on."""

import pytest

from cleaning.labels import editing
from cleaning.labels.reviews import mark_reviewed
from cleaning.models import Label, Review
from tests.network import OFFSET_ROWS, SENTINEL_ROWS, at, make_expert, work
from tests.portal.api.test_series import RIDGE, pages
from tests.portal.exports.files import series


@pytest.fixture
def post_label(client, station):
    client.force_login(make_expert("expert@example.net", station))
    usual = {"sensor": "low", "start": "2024-01-12", "end": "2024-01-12"}
    return lambda **fields: client.post(f"{RIDGE}labels/", usual | fields, "application/json")


def results(client, route, **query):
    return client.get(RIDGE + route, query).json()["results"]


def test_a_label_overrides_the_model_at_once(client, post_label):
    known = {"If-None-Match": client.get(f"{RIDGE}download.csv")["ETag"]}
    created = post_label(kind="snow", note="<b>deep</b>").json()
    assert (created["end"], created["grade"], created["note"]) == (
        "2024-01-12T23:59:59Z",
        "bad",
        "<b>deep</b>",
    )
    assert results(client, "labels/") == [created]
    day = series(client, sensor="low", start="2024-01-12", end="2024-01-12", values="accepted")["results"]
    assert {(r["flag"], r["reason"], r["decided_by"], r["value"]) for r in day} == {
        (3, "snow", "expert", None)
    }
    assert client.get(f"{RIDGE}download.csv", headers=known).status_code == 200


def test_no_email_address_is_shown(client, post_label):
    assert post_label().json()["source"] == "expert"
    assert "@" not in client.get(f"{RIDGE}labels/").text


def test_a_simulated_label_is_called_so(post_label):
    assert [post_label(**fields).json()["simulated"] for fields in ({}, {"simulated": True})] == [False, True]


@pytest.mark.parametrize(
    "fields",
    [
        {"sensor": "top"},
        {"sensor": None},
        {"other_sensor": "low"},
        {"start": "soon"},
        {"end": "2024-01-11"},
        {"grade": "awful"},
        {"kind": "x" * 41},
        {"note": "a\0b"},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_a_bad_label_is_refused_by_its_field(post_label, fields):
    assert list(post_label(**fields).json()["errors"]) == list(fields)
    assert not Label.objects.exists()


def test_labels_are_filtered_and_paged_and_removed_ones_left_out(client, station, post_label):
    same_day = [post_label().json()["id"] for _ in range(3)]
    swap = post_label(other_sensor="high", kind="swap", start="2024-01-10", end="2024-01-10").json()["id"]
    editing.remove(station, Label.objects.filter(pk=same_day.pop()), None)
    assert [label["id"] for (label,) in pages(client, f"{RIDGE}labels/?limit=1")] == [swap, *same_day]
    assert [label["id"] for label in results(client, "labels/", sensor="high")] == [swap]
    assert [label["id"] for label in results(client, "labels/", start="2024-01-12T12:00")] == same_day


def test_episodes_are_filtered_and_paged(client, station):
    everything = results(client, "episodes/")
    assert [episode for (episode,) in pages(client, f"{RIDGE}episodes/?limit=1")] == everything
    (sentinel,) = results(client, "episodes/", kind="sentinel")
    assert (sentinel["sensor"], sentinel["start"]) == ("low", f"{at(SENTINEL_ROWS.start):%FT%TZ}")
    during = at(OFFSET_ROWS.start + 50).isoformat()
    assert [episode["sensor"] for episode in results(client, "episodes/", start=during, end=during)] == [
        "middle"
    ]
    assert results(client, "episodes/", verdict="confirmed") == []


def test_scores_count_the_models_own_flags_in_reviewed_time(client, station, post_label):
    own = series(client, sensor="middle")["results"][OFFSET_ROWS]
    start, end = own[0]["time"], own[-1]["time"]
    post_label(sensor="middle", start=start, end=end, kind="offset")
    assert results(client, "scores/") == []
    mark_reviewed(Review(station=station, start=at(1100), end=at(1399)), None)
    known = {"If-None-Match": client.get(f"{RIDGE}scores/")["ETag"]}
    work()
    tower, paper = client.get(f"{RIDGE}scores/", headers=known).json()["results"]
    assert [(s["model"], s["in_use"]) for s in (tower, paper)] == [("tower", True), ("paper", False)]
    assert tower["overall"]["recall"] == sum(row["flag"] in (3, 4) for row in own) / len(own)
    assert {score["sensor"]: score["recall"] for score in tower["by_sensor"]}["low"] is None
    assert [score["reach"] for score in tower["widened"]] == list(range(0, 801, 100))
    assert results(client, "scores/", unseen_only="true") == []
