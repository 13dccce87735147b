"""Going on from each fixture. These run inside the installation that has opened it."""

import hashlib

from django.test import Client

from cleaning.models import Cleaner, Standing
from cleaning.results.borrowing import standings_of
from cleaning.results.staleness import mark_stale
from cleaning.training.policy import retrain_older_formats
from portal.models import Release
from stations.formats import ReadOptions
from stations.models import Station
from tests.logger_files import hours, toa5
from tests.network import SENSORS, as_csv, results, send, weather, work

visitor = Client(HTTP_HOST="localhost")


def with_new_readings():
    for station in Station.objects.all():
        send_next_day(station)
        formats = list(station.trained_models.values_list("format", flat=True))
        assert formats == ([2, 1] if station.code == "tower" else [1]), formats


def with_chosen_models():
    """They stay until they are no longer chosen, and are then retrained unasked."""
    Cleaner.objects.update(model_is_pinned=True)
    retrain_older_formats()
    for station in Station.objects.all():
        send_next_day(station)
        assert station.trained_models.count() == 1
    Cleaner.objects.update(model_is_pinned=False)
    retrain_older_formats()
    work()
    assert {str(cleaner.published_model) for cleaner in Cleaner.objects.all()} == {"tower v2", "paper v1"}


def with_a_release():
    work()  # the next day's import was left waiting
    assert_next_day_is_cleaned(Station.objects.get(code="tower"))
    assert Release.objects.exists()
    for release in Release.objects.all():
        assert release.slug in visitor.get(f"/stations/{release.station.code}/releases/").text
        assert visitor.get(release.get_absolute_url()).status_code == 200
        assert release.files.count() == 4
        for file in release.files.all():
            assert hashlib.sha256(visitor.get(file.get_absolute_url()).getvalue()).hexdigest() == file.sha256


def with_a_network():
    standings = standings_of(Standing.objects.filter(sensor__code="air").values_list("sensor", flat=True))
    assert [len(standing.references) for standing in standings.values()] == [2, 2, 2]
    for station in Station.objects.all():
        mark_stale(station)
    with_a_release()
    send_next_day(Station.objects.get(code="paper"))

    corrected = results(Station.objects.get(code="plot-0")).filter(correction="offset -6")
    assert corrected.height == 6 * 24 and set(corrected["flag"]) == {1}
    assert (corrected["raw"] - corrected["cleaned"] - 6).abs().max() < 0.001
    assert "Serial number 2041" in visitor.get("/stations/plot-0/field-log/").text
    assert "Superseded by" in visitor.get("/releases/plot-0-first/").text
    assert "network-second" in visitor.get("/stations/plot-1/releases/").text

    private = Station.objects.get(code="private")
    assert visitor.get("/stations/private/").status_code == 404
    for serial, status in (("1001", "stored"), ("1002", "held")):
        assert send(private, toa5(hours(48, 50), serial), ReadOptions(utc_offset="+00:00")).status == status
    assert results(private).height == 50


def send_next_day(station):
    send(station, as_csv(weather(59)[-24:, :2], 58 * 24, SENSORS[:2]))
    assert_next_day_is_cleaned(station)


def assert_next_day_is_cleaned(station):
    table = results(station)
    assert table.height == 59 * 48 and set(table["flag"][-48:]) == {1}
    labelled = table.filter(sensor="low")[100:110]
    assert set(labelled["decided_by"]) == {"expert"} and labelled["flag"].is_in([3, 4]).all()
