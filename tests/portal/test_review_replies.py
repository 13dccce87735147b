"""The queue acts on what it showed, and says what follows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from cleaning.dbn.sequels import OPEN
from cleaning.labels import editing
from cleaning.models import Cleaner, Episode, Label
from portal.workbench.telling import Lessons, labelled
from tests.network import at, label
from tests.portal.test_trustworthy_review import YEAR, add_episode, verdicts
from tests.portal.test_workbench import decide, spans


@pytest.fixture
def client(client, expert):
    client.force_login(expert)
    return client


def test_a_stale_link_says_so_and_offers_no_other_episode(client):
    offset = Episode.objects.get(kind="offset")
    assert client.get("/review/", {"episode": offset.pk}).context["episode"] == offset
    assert client.get("/review/", {"episode": offset.pk, "kind": "sentinel"}).context["episode"] == offset
    decide(client, "confirm")
    for pk, said in [(offset.pk, "already confirmed"), (10**6, "has replaced it"), (-5, "has replaced it")]:
        page = client.get("/review/", {"episode": pk}).text
        assert said in page
        assert "episode-form" not in page and "Nothing to review" not in page


BULK_ACTIONS = [
    ("/review/bulk/", {"below": 10}, {"action": "confirm"}),
    ("/review/bulk/", {"below": 10}, {"action": "reject"}),
    ("/stations/ridge/reviews/add/", YEAR | {"end": "2024-02-15"}, {"undecided": "confirm"}),
    ("/stations/ridge/reviews/add/", YEAR | {"end": "2024-02-15"}, {"undecided": "sound"}),
]


@pytest.mark.parametrize(("address", "asked", "answer"), BULK_ACTIONS)
def test_a_bulk_action_first_lists_every_episode_that_it_would_settle(
    station, client, address, asked, answer
):
    for row in range(250):
        add_episode(station.sensors.last(), "noise", 2 * row, 2 * row, explanation=f"Noise {row}.")
    page = client.post(address, asked | answer).text
    assert (spans(), set(verdicts().values())) == ([], {"undecided"})
    assert [one.kind for one in Episode.objects.all() if one.explanation not in page] == ["offset"]


@pytest.mark.parametrize(("address", "asked", "answer"), BULK_ACTIONS[::2])
@pytest.mark.parametrize("change", [None, {"end": at(507)}, {"start": at(490), "end": at(495)}, {"size": 2}])
def test_it_saves_nothing_if_they_differ_from_those_listed(station, client, address, asked, answer, change):
    def settle(page):
        return client.post(address, asked | answer | {"seen": page.context["seen"]}, follow=True)

    page = client.post(address, asked)
    if change:
        Episode.objects.filter(kind="sentinel").update(**change)
    else:
        add_episode(station.sensors.first(), "spike", 700, 700)
    again = settle(page)
    assert "nothing was saved" in again.text
    assert spans() == []
    settle(again)
    assert verdicts()["sentinel"] == "confirmed"


def test_a_verdict_and_its_undoing_say_that_the_record_will_be_looked_through_again(client):
    decide(client, "confirm")
    assert client.get("/review/").text.count("looked through again") == 1
    assert client.post("/review/undo/", follow=True).text.count("looked through again") == 1


def test_the_reply_names_the_unlabelled_time_that_a_label_reaches(station, client):
    fault = {"start": at(1200), "end": at(1223), "grade": "bad", "kind": "offset"}
    fault["sensors"] = station.sensors.get(code="middle").pk
    reply = client.post("/stations/ridge/labels/add/", fault, follow=True).text
    assert "it will also be flagged at middle from 29 Feb 2024 to 3 Mar 2024" in reply
    assert "no longer extend a fault to middle" in client.post("/review/undo/", follow=True).text


def test_many_like_labels_are_counted_so_that_the_reply_leaves_no_sensor_out(station):
    low, middle, _ = station.sensors.all()
    labels = [Label(sensor=low, start=at(row), end=at(row), grade="bad") for row in range(9)]
    labels.append(Label(sensor=middle, start=at(1), end=at(2), grade="good"))
    assert labelled(labels, station) == (
        "Labelled low bad in 9 spans between 10 Jan 2024, 00:00 and 10 Jan 2024, 08:00;"
        " middle good from 10 Jan 2024, 01:00 to 10 Jan 2024, 02:00."
    )


def test_a_daily_effect_and_a_fault_without_an_end_are_told_when_they_come_and_go(station):
    low, before = station.sensors.first().pk, Lessons(station)
    sequel = {"sensor": low, "start": int(at(0).timestamp()), "end": OPEN}
    Cleaner.objects.update(habits=[{"sensor": low}], sequels=[sequel])
    assert "low from 10 Jan 2024 until it ends" in before.sentences()
    assert "At low, the same daily effect will pass as good" in before.sentences()
    before = Lessons(station)
    assert before.sentences() == ""
    Cleaner.objects.update(habits=[])
    assert before.sentences() == " At low, a daily effect that passed as good may be flagged again."


def test_many_labels_are_undone_in_few_queries_and_keep_their_history(station):
    low = station.sensors.first()
    batch = editing.add(
        station, [Label(sensor=low, start=at(n), end=at(n), grade="bad") for n in range(600)], None
    )
    with CaptureQueriesContext(connection) as queries:
        editing.undo(station, batch, None)
    assert len(queries) < 150
    assert set(Label.objects.values_list("removed", "version")) == {(True, 2)}
    last = Label.objects.last()
    assert last.changes.get(action="undone").state == editing.state_of(last)


def test_undoing_goes_back_one_version_of_a_label_with_several(station):
    made = label(station, "low", slice(1, 9), note="first")
    editing.change(made, 1, None, note="second")
    editing.undo(station, editing.change(made, 2, None, note="third"), None)
    assert Label.objects.values_list("note", "removed", "version").get() == ("second", False, 4)
