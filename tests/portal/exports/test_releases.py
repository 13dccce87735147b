"""A release's bytes never change."""

import hashlib
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db.models import ProtectedError
from django.utils import timezone

from cleaning.labels import editing
from cleaning.models import Cleaner, Label
from portal.exports import csv_file
from portal.models import Release, ReleasePart
from portal.releases import job, publishing
from stations.models import Station
from tests.network import at, make_expert, work
from tests.portal.exports.files import EXTENSIONS, body, download, rows, series

PAGE = "/stations/ridge/releases/"
ADDRESS = "/releases/ridge-winter-v1-0/"
FILE = f"{ADDRESS}ridge-winter-v1-0"


def label(station):
    sensor = station.sensors.get(code="high")
    editing.add(station, [Label(sensor=sensor, start=at(490), end=at(495), grade="bad")], None)


def test_a_release_outlasts_new_labels_and_a_renamed_station(client, station, publish):
    assert publish().redirect_chain[-1][0] == ADDRESS
    client.logout()
    frozen = {extension: body(client.get(f"{FILE}.{extension}")) for extension in EXTENSIONS}
    period = {"start": "2024-01-30", "end": "2024-02-02"}
    assert rows(frozen["csv"], "csv") == series(client, **period)["results"]
    assert f"http://testserver{ADDRESS}".encode() in frozen["csv"]

    label(station)
    work()
    assert rows(frozen["csv"], "csv") != rows(download(client, "csv", **period), "csv")
    Station.objects.update(code="renamed")
    assert {extension: body(client.get(f"{FILE}.{extension}")) for extension in EXTENSIONS} == frozen
    assert client.get(ADDRESS).status_code == 200


def test_the_checksums_are_those_of_the_files(client, publish, monkeypatch):
    monkeypatch.setattr(publishing, "PART_SIZE", 5000)
    publish()
    assert ReleasePart.objects.count() > len(EXTENSIONS)
    sums = client.get(f"{ADDRESS}SHA256SUMS").text
    (release,) = client.get("/api/v1/stations/ridge/releases/").json()["results"]
    assert len(release["files"]) == len(EXTENSIONS)
    for file in release["files"]:
        response = client.get(file["url"])
        data = body(response)
        assert f"{hashlib.sha256(data).hexdigest()}  {file['name']}\n" in sums
        assert (hashlib.sha256(data).hexdigest(), len(data)) == (file["sha256"], file["size"])
        assert client.get(file["url"], headers={"If-None-Match": response["ETag"]}).status_code == 304
    assert client.get(f"{FILE}.xlsx").status_code == 404


def test_anyone_sees_the_list_and_only_the_stations_experts_publish(client, station):
    assert "Publish a release" not in client.get(PAGE).text
    assert client.post(PAGE, {"name": "Mine"}).url.startswith("/accounts/login/")
    client.force_login(make_expert("stranger"))
    assert client.post(PAGE, {"name": "Mine"}).status_code == 403
    assert not Release.objects.exists()


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"name": "winter V1.0"}, "is taken"),
        ({"name": "Later", "start": "2030-01-01", "end": ""}, "no cleaned readings"),
        ({"name": "Backwards", "end": "2024-01-01"}, "before the start"),
        ({"name": "Nobody's", "authors": ""}, "This field is required"),
        ({"name": "Crowded", "authors": "Ash, A., Birch, B."}, "looks like several authors"),
        ({"name": "Mistyped", "authors": "Carberry, J. 0000-0002-1825-0098"}, "is not an ORCID"),
        ({"name": "Unminted", "doi": "soon"}, "is not a DOI"),
        ({"name": "Unreadable", "start": "spring"}, "is not a date"),
    ],
)
def test_a_release_that_cannot_be_made_is_refused_with_its_cause(publish, fields, refusal):
    if refusal == "is taken":
        publish()
    before = Release.objects.count()
    assert refusal in publish(**fields).text
    assert Release.objects.count() == before


def test_results_that_are_about_to_change_are_not_frozen(station, publish):
    label(station)
    assert "still being cleaned" in publish().text
    work()
    assert publish().redirect_chain[-1][0] == ADDRESS


def test_results_that_change_between_two_formats_are_not_frozen(publish, monkeypatch):
    def stream_while_a_worker_publishes(metadata):
        Cleaner.objects.update(changed_at=timezone.now())
        yield b""

    monkeypatch.setattr(csv_file, "stream", stream_while_a_worker_publishes)
    monkeypatch.setattr(job, "PAUSE_FOR_CLEANING", timedelta())
    assert "results changed" in publish().text
    assert not Release.objects.exists()


def test_not_even_an_administrator_removes_one(client, station, publish):
    publish()
    client.force_login(User.objects.create_superuser("admin"))
    release = Release.objects.get()
    assert client.get("/admin/portal/release/").status_code == 200
    for action in ("change", "delete"):
        assert (
            client.post(f"/admin/portal/release/{release.pk}/{action}/", {"post": "yes"}).status_code == 403
        )
    with pytest.raises(ProtectedError) as refusal:
        station.delete()
    assert release in refusal.value.protected_objects


@pytest.mark.parametrize("name", ['<script>"/../\\', "冬季"])
def test_any_name_stays_text(client, publish, name):
    texts = dict.fromkeys(["title", "authors", "description", "licence"], "<script>")
    address = publish(name=name, **texts).redirect_chain[-1][0]
    for page in (PAGE, address):
        assert "<script>" not in client.get(page).text
    assert Release.objects.get().name == name
    assert body(client.get(Release.objects.get().files.first().get_absolute_url()))
