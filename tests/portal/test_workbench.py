import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cleaning.models import Episode, Label
from tests.network import DAYS, OFFSET_ROWS, at, label, make_expert, results, work


@pytest.fixture
def client(client, expert):
    client.force_login(expert)
    return client


def head_of_queue(client):
    return client.get("/review/").context["episode"]


def decide(client, action, **changes):
    form = client.get("/review/").context["form"]
    data = {field.name: field.value() for field in form if field.value() is not None}
    return client.post("/stations/ridge/settle/", data | changes | {"action": action})


def answer_list(client, address, asked, **answer):
    """Asks for a list of episodes, and answers for the list that comes."""
    seen = client.post(address, asked).context["seen"]
    return client.post(address, asked | answer | {"seen": seen})


def spans():
    return list(Label.objects.filter(removed=False).values_list("grade", "start", "end"))


def test_the_most_consequential_episode_comes_first_and_confirming_settles_it(client):
    assert head_of_queue(client).kind == "offset"
    decide(client, "confirm")
    assert spans() == [("very_bad", at(1200), at(1299))]
    assert head_of_queue(client).kind == "sentinel"


def test_what_is_cut_from_an_episode_is_labelled_sound(client):
    decide(client, "confirm", start=at(1210).isoformat(), kind="drift")
    assert spans() == [("good", at(1200), at(1209)), ("very_bad", at(1210), at(1299))]
    assert Episode.objects.get(kind="offset").verdict == "confirmed"


def test_skipping_and_rejecting_are_undone_in_turn(client):
    decide(client, "skip")
    decide(client, "reject")
    client.post("/review/undo/")
    assert (spans(), head_of_queue(client).kind) == ([], "sentinel")
    client.post("/review/undo/")
    assert head_of_queue(client).kind == "offset"


def test_small_episodes_are_settled_together(client):
    answer_list(client, "/review/bulk/", {"below": 10}, action="confirm")
    assert dict(Episode.objects.values_list("kind", "verdict")) == {
        "sentinel": "confirmed",
        "offset": "undecided",
    }


def test_a_swap_must_name_two_sensors_and_the_form_keeps_what_was_typed(station, client):
    ids = list(station.sensors.values_list("pk", flat=True))
    data = {"start": "2024-02-01", "end": "2024-02-01", "grade": "bad", "kind": "swap", "note": "my note"}
    refused = client.post("/stations/ridge/labels/add/", data | {"sensors": ids[:1]})
    assert "A swap names two sensors" in refused.text and "my note" in refused.text
    saved = client.post(
        "/stations/ridge/labels/add/", data | {"sensors": ids[:2], "next": "//elsewhere.example/"}
    )
    assert saved.url == "/stations/ridge/"
    assert results(station).filter(reason="swap").height == 48


def test_two_experts_editing_one_label_lose_nothing(station, client):
    made = label(station, "low", slice(1, 9))
    address = f"/stations/ridge/labels/{made.pk}/"
    data = {field.name: field.value() or "" for field in client.get(address).context["form"]}
    client.post(address, data | {"note": "the first expert's"})
    client.force_login(make_expert("second", station))
    refused = client.post(address, data | {"note": "the second expert's"})
    assert (
        refused.status_code == 409
        and "the first expert" in refused.text
        and "the second expert" in refused.text
    )
    client.post(address, refused.context["form"].data.dict())
    assert [change.state["note"] for change in made.changes.all()] == [
        "",
        "the first expert's",
        "the second expert's",
    ]


@pytest.mark.parametrize(("undecided", "flags"), [("confirm", {4}), ("sound", {1})])
def test_marking_a_period_reviewed_settles_its_episodes_as_asked(station, client, undecided, flags):
    label(station, "middle", slice(1200, 1210), "good")
    answer_list(
        client,
        "/stations/ridge/reviews/add/",
        {"start": "2024-02-15", "end": "2024-03-15"},
        undecided=undecided,
    )
    published = results(station, "middle")["flag"][OFFSET_ROWS]
    assert (set(published[:10]), set(published[10:])) == ({1}, flags)


def test_a_file_of_labels_is_imported_with_its_credit(client):
    file = SimpleUploadedFile(
        "l.csv", b"sensor,start,end,kind\nlow,2024-02-01T00:00Z,2024-02-02T00:00Z,stuck\n"
    )
    client.post("/stations/ridge/labels/import/", {"file-file": file, "file-credit": "The site's technician"})
    assert client.get("/stations/ridge/labels.csv").text.endswith("stuck,bad,,,The site's technician\n")


def test_confirming_in_bulk_is_disclosed_with_the_scores_and_undone_with_its_review(station, client):
    answer_list(
        client,
        "/stations/ridge/reviews/add/",
        {"start": "2024-01-01", "end": "2024-12-31"},
        undecided="confirm",
    )
    work()
    assert station.reviews.get().end == at(DAYS * 24 - 1)
    assert "2 of the 2 fault labels" in client.get("/stations/ridge/scores/").text
    assert "Undone: “Marked the period" in client.post("/review/undo/", follow=True).text
    assert (spans(), station.reviews.get().removed) == ([], True)


def test_ends_that_miss_the_episode_or_the_record_are_refused(client):
    assert (
        "leave out the whole episode" in decide(client, "confirm", start="2024-04-01", end="2024-04-02").text
    )
    assert (
        "no readings in this period" in decide(client, "confirm", start="2051-01-01", end="2051-01-02").text
    )
    assert spans() == []


def test_a_swap_is_in_the_queue_once(station, client):
    low, middle, _ = station.sensors.all()
    Episode.objects.filter(sensor=low).update(kind="swap", partner=middle, start=at(1200), end=at(1299))
    Episode.objects.filter(sensor=middle).update(kind="swap", partner=low)
    assert client.get("/review/").context["count"] == 1
    decide(client, "confirm")
    assert set(Episode.objects.values_list("verdict", flat=True)) == {"confirmed"}
