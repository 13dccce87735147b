import numpy as np
import pytest

from cleaning import queue
from cleaning.field_log import recording
from cleaning.jobs import merging
from cleaning.labels import editing
from cleaning.models import Correction, Job, Label
from stations.models import Conflict, Event, Station
from tests.events import log
from tests.network import as_csv, at, label, results, send, weather, work


def bring(station, code, first_row, values):
    return send(station, as_csv(np.array(values, float)[:, None], first_row, [code]))


def page(station, source="ari", target="air"):
    source, target = (station.sensors.get(code=code).pk for code in (source, target))
    return f"/stations/{station.code}/settings/sensors/{source}/merge/?into={target}"


def values(station):
    return list(station.sensors.get().reading_set.order_by("time").values_list("value", flat=True))


def withdraw(upload):
    queue.enqueue(Job.Kind.WITHDRAW, upload.station, upload=upload, by="a test")
    work()


@pytest.fixture
def mistyped(empty_station):
    """They agree at row 2, and differ at row 3."""
    bring(empty_station, "air", 0, [1, 2, 3, 4])
    bring(empty_station, "ari", 2, [3, 9, 5, 6])
    return empty_station


@pytest.fixture
def merge(admin_client):
    def merge(station, *codes):
        reply = admin_client.post(page(station, *codes), {"confirm": "on"})
        work()
        station.refresh_from_db()
        return reply

    return merge


def test_every_relation_to_a_sensor_is_handled():
    assert set(merging.relations()) == merging.MOVED | merging.REMADE


def test_the_preview_tells_of_conflicts_and_changes_nothing(mistyped, admin_client):
    text = admin_client.post(page(mistyped)).text
    assert all(words in text for words in ("gains 2 readings", "has 1 more", "differ at 1 time<"))
    assert not mistyped.jobs.filter(kind=Job.Kind.MERGE).exists()


def test_no_reading_is_lost_and_the_old_name_still_arrives(mistyped, merge):
    merge(mistyped)
    assert results(mistyped)["raw"].to_list() == [1, 2, 3, 4, 5, 6]
    assert Conflict.objects.values_list("sensor__code", "value").get() == ("air", 9)
    bring(mistyped, "ari", 6, [7])
    assert values(mistyped) == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(("withdrawn", "left"), [(0, [3, 9, 5, 6]), (1, [1, 2, 3, 4])])
def test_either_upload_can_still_be_withdrawn(mistyped, merge, withdrawn, left):
    merge(mistyped)
    withdraw(mistyped.uploads.order_by("pk")[withdrawn])
    assert values(mistyped) == left and not Conflict.objects.exists()


@pytest.mark.slow
def test_what_was_said_of_it_moves_along_and_can_be_undone(mistyped, merge):
    source = mistyped.sensors.get(code="ari")
    source.height, source.sentinels = 2, [6]
    source.save()
    mistyped.streams.create(serial="1").feeds.create(column="T", sensor=source)
    batch = editing.change(label(mistyped, "ari", slice(4, 5)), 1, None, kind="sun")
    recording.add(mistyped, [Event(sensor=source, kind="calibrated", time=at(4))], None)
    Correction.objects.create(sensor=source, kind="offset", offset=1, start=at(8))
    merge(mistyped)
    air = mistyped.sensors.get()
    assert (air.height, results(mistyped)["flag"].to_list()[-2:]) == (2, [3, 4])
    assert [related.count() for related in (air.feeds, air.events, air.corrections)] == [1, 1, 1]
    assert air.events.get().changes.get().state["sensor_id"] == air.pk
    editing.undo(mistyped, batch, None)
    assert Label.objects.values_list("sensor", "kind").get() == (air.pk, "")


def test_two_instruments_are_refused(empty_station, merge):
    send(empty_station, as_csv(weather(2)))
    assert "they are two instruments" in merge(empty_station, "low", "high").text
    assert empty_station.sensors.count() == 3


@pytest.mark.slow
def test_signs_of_two_instruments_are_warned_of(mistyped, admin_client):
    for height, sensor in enumerate(mistyped.sensors.all(), 1):
        mistyped.sensors.filter(pk=sensor.pk).update(height=height)
        mistyped.streams.create(serial=height).feeds.create(column="T", sensor=sensor)
    text = admin_client.get(page(mistyped)).text
    assert "at 2 m" in text and "different loggers" in text and "despite the warnings" in text


OBSTACLES = {
    "would vouch": lambda air, ari: label(air.station, "ari", slice(0, 6), "good"),
    "were swapped": lambda air, ari: label(air.station, "ari", slice(4, 5), kind="swap", partner=air),
    "would alter": lambda air, ari: air.corrections.create(kind="offset", offset=1, start=at(0)),
    "which readings": lambda air, ari: log(air.station, "retired", at(3), "air"),
}


@pytest.mark.slow
@pytest.mark.parametrize("words", OBSTACLES)
def test_what_would_misjudge_the_others_readings_stops_it_even_after_the_preview(
    mistyped, admin_client, words
):
    admin_client.post(page(mistyped), {"confirm": "on"})
    OBSTACLES[words](*mistyped.sensors.order_by("code"))
    work()
    assert mistyped.sensors.count() == 2
    assert words in admin_client.get("/stations/new/settings/").text


@pytest.mark.slow
def test_the_results_are_those_of_a_sensor_that_was_never_mistyped(db, merge):
    record, half = weather(), 1500
    station, whole = (Station.objects.create(code=code, name=code, lends_readings=False) for code in "ab")
    send(whole, as_csv(record))
    send(station, as_csv(record[:half]))
    send(station, as_csv(record[half:], half, ["low", "middle", "hihg"]))
    merge(station, "hihg", "high")
    assert results(station).equals(results(whole))


def test_a_later_file_with_both_columns_is_stored_only_if_they_agree(mistyped, merge):
    merge(mistyped)
    send(mistyped, as_csv(np.array([[7, 7], [np.nan, 8]]), 6, ["ari", "air"]))
    refused = send(mistyped, as_csv(np.array([[9, 9], [21, 10]]), 8, ["ari", "air"]))
    assert "“ari” and “air” both go to the sensor “air”" in refused.report["refusal"]
    assert "line 3" in refused.report["refusal"]
    assert values(mistyped) == [1, 2, 3, 4, 5, 6, 7, 8]


@pytest.mark.slow
def test_one_of_both_columns_is_chosen_once_and_for_all(mistyped, merge, admin_client):
    merge(mistyped)
    refused = send(mistyped, as_csv(np.array([[21, 7], [22, 8]]), 6, ["ari", "air"]))
    assert 'name="read" value="1"' in admin_client.get(refused.get_absolute_url()).text
    choice = {"column": ["ari", "air"], "sensor": ["air", "air"], "read": "1", "import": ""}
    admin_client.post(refused.get_absolute_url(), choice)
    work()
    send(Station.objects.get(), as_csv(np.array([[23, 9]]), 8, ["ari", "air"]))
    assert values(mistyped) == [1, 2, 3, 4, 5, 6, 7, 8, 9]
