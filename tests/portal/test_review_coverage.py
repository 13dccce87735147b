"""An imported or reopened review vouches for nothing that nobody was shown."""

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cleaning.labels import reviews
from cleaning.labels.left_over import left_over
from cleaning.models import Episode
from tests.network import GAP_ROWS, as_csv, at, label, results, review, send
from tests.portal.test_trustworthy_review import add_episode
from tests.portal.test_workbench import spans

IMPORT = "/stations/ridge/labels/import/"
FIELDS = {"file-credit": "A test", "file-start": "2024-01-01", "file-end": "2024-12-31"}
LATE = [("unscored", at(GAP_ROWS.start), at(GAP_ROWS.start))]


@pytest.fixture
def client(client, expert):
    client.force_login(expert)
    return client


def preview(client, sensor, first, last):
    text = f"sensor,start,end,kind\n{sensor},{at(first).isoformat()},{at(last).isoformat()},spike\n"
    return client.post(
        IMPORT, FIELDS | {"file-file": SimpleUploadedFile("l.csv", text.encode()), "preview": ""}
    )


def agree(client, shown):
    return client.post(
        IMPORT, FIELDS | {name: shown.context[name] for name in ("carried", "seen")}, follow=True
    )


def test_an_import_shows_the_rest_of_an_episode_that_it_labels_in_part(client):
    shown = preview(client, "middle", 1200, 1209)
    assert "90 bad readings will be published as good" in shown.text
    assert shown.context["episodes"] == [Episode.objects.get(kind="offset")]
    assert "Bad readings that become good: 90." in agree(client, shown).text


def test_an_import_does_not_vouch_for_what_an_earlier_verdict_left_out(station, client):
    label(station, "middle", slice(1200, 1292), kind="spike")
    before = spans()
    assert "stay bad" in agree(client, preview(client, "low", 10, 11)).text
    assert results(station, "middle")["flag"][1200:1300].min() > 1
    client.post("/review/undo/")
    assert spans() == before


def test_an_import_is_previewed_again_if_the_episodes_have_changed(station, client):
    shown = preview(client, "low", 10, 11)
    add_episode(station.sensors.get(code="middle"), "spike", 1250, 1250)
    again = agree(client, shown)
    assert "nothing was saved" in again.text
    assert (spans(), station.reviews.count()) == ([], 0)
    agree(client, again)
    assert station.reviews.count() == 1


def test_late_readings_that_a_verdict_left_out_are_left_over_from_a_second_review(station):
    middle = station.sensors.get(code="middle")
    label(station, "middle", slice(1200, 1292), kind="spike")
    review(station, slice(0, 2000))
    reviews.label_late(station, [(middle, reviews.Period(at(1298), at(1299)))])
    assert [(one.start, one.end) for one in left_over(station, reviews.ALL_TIME)] == [(at(1298), at(1299))]


def test_late_readings_are_provisional_again_when_the_last_review_of_them_is_reopened(station, client):
    def reopen(one):
        client.post(f"/stations/ridge/reviews/{one.pk}/reopen/")
        return spans()

    first = review(station, slice(0, 2000))
    send(station, as_csv(np.ones((1, 1)), GAP_ROWS.start, ["high"]))
    second, third = review(station, slice(1700, 2100)), review(station, slice(1750, 1900))
    assert reopen(second) == []
    assert reopen(third) == LATE
    assert results(station, "high")["decided_by"][GAP_ROWS.start] != "expert"
    client.post("/review/undo/")
    assert (spans(), station.reviews.filter(removed=False).count()) == ([], 2)
    assert reopen(first) == []
