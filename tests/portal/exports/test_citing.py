"""From the form to a citation: the preview, the job, the DOI, superseding and embargo."""

import hashlib
import json
import re
from datetime import timedelta
from xml.etree import ElementTree

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import claims, runner
from cleaning.models import Cleaner, Job
from portal.exports.selection import Selection
from portal.models import Release, ReleaseFile, ReleasePart
from portal.releases import job, publishing
from portal.releases.cautions import is_loopback
from stations.models import Station
from tests.network import at, make_expert, review
from tests.portal.api.test_access import basic
from tests.portal.exports.files import RELEASE, body, network, rows, unzipped

ADDRESS = "/releases/ridge-winter-v1-0/"
BOTH = "/releases/network-winter-v1-0/"


def dataset_on(page):
    (text,) = re.findall(r'<script type="application/ld\+json">(.*?)</script>', page.text, re.DOTALL)
    return json.loads(text)


def listed(client):
    return client.get("/api/v1/stations/ridge/releases/").json()["results"]


def test_the_form_leads_only_to_a_preview_with_the_citation_and_its_cautions(
    client, station, publish, settings
):
    assert 'name="publish"' not in client.get("/releases/new/?station=ridge").text
    settings.SITE_URL = "http://127.0.0.1:8000"
    Station.objects.update(public=False)
    page = client.post("/stations/ridge/releases/", RELEASE | {"title": "A winter"}).text
    assert f"Carberry, Josiah; The Field Station ({timezone.now().year}). A winter (Winter v1.0)" in page
    for caution in ("only on this computer", "provisional at Ridge", "hidden while", "no licence"):
        assert caution in page
    assert set(re.findall(r'<input type="(\w+)"', page)) == {"hidden"}
    assert not Job.objects.filter(kind="release").exists()

    settings.SITE_URL, settings.CONTACT = "https://air.example.org", "data@example.org"
    Station.objects.update(public=True)
    review(station, slice(0, 2400))
    Cleaner.objects.update(stale_from=None)
    sound = RELEASE | {"licence": "CC0 1.0", "description": "Cold."}
    assert "notice warning" not in client.post("/releases/new/", sound).text
    assert "Cold.</textarea>" in client.post("/releases/new/", sound | {"change": ""}).text


def test_the_preview_warns_of_what_a_young_station_lacks(client, valley, publish):
    Station.objects.filter(code="valley").update(latitude=None)
    page = client.post("/releases/new/", RELEASE | {"station": ["ridge", "valley"]}).text
    assert "no model has evaluated some readings at Valley." in page
    assert "no coordinates: Valley." in page
    assert "only contact will be the name “Lookout”" in page
    assert "95 readings of low." in client.get("/stations/valley/").text


def test_loopback_addresses_are_known():
    hosts = [
        "localhost:8000",
        "a.localhost",
        "127.0.1.1",
        "[::1]:80",
        "0.0.0.0",
        "localhost.org",
        "192.0.2.1",
    ]
    assert [is_loopback(f"http://{host}/") for host in hosts] == [True] * 5 + [False] * 2


@pytest.mark.slow
def test_a_release_of_two_stations_credits_its_authors_and_its_files_agree(client, valley, publish):
    title = "</script><!-- & more"
    page = publish(station=["ridge", "valley"], title=title, licence="CC BY 4.0", description="Two masts.")
    files = {file.extension: body(client.get(file.get_absolute_url())) for file in ReleaseFile.objects.all()}
    live = rows(network(client, "csv", start=RELEASE["start"], end=RELEASE["end"]), "csv")
    assert [rows(files[extension], extension) for extension in ("csv", "parquet", "zip")] == [live] * 3
    eml = ElementTree.fromstring(unzipped(files["zip"])["eml.xml"])
    person, organisation = eml.iter("creator")
    assert (person.findtext(".//surName"), organisation.findtext("organizationName")) == (
        "Carberry",
        "The Field Station",
    )
    assert eml.findtext(".//title") == title
    fetched = body(client.get(eml.findtext(".//physical//url[@function='download']")))
    assert eml.findtext(".//authentication[@method='MD5']") == hashlib.md5(fetched).hexdigest()

    dataset = dataset_on(page)
    assert (dataset["@type"], dataset["name"]) == ("Dataset", title)
    assert dataset["creator"][0]["sameAs"] == "https://orcid.org/0000-0002-1825-0097"
    assert dataset["license"] == "https://creativecommons.org/licenses/by/4.0/"
    assert [place["name"] for place in dataset["spatialCoverage"]] == ["Ridge", "Valley"]
    assert BOTH in client.get("/stations/valley/releases/").text


def test_a_station_page_describes_its_data_set(client, station):
    Station.objects.update(description="</script><script>alert(1)</script>")
    page = client.get("/stations/ridge/")
    dataset = dataset_on(page)
    assert "<script>" not in page.text
    assert dataset["description"].startswith("</script>")
    assert dataset["temporalCoverage"] == "2024-01-10T00:00:00Z/2024-04-18T23:00:00Z"
    assert [client.head(one["contentUrl"]).status_code for one in dataset["distribution"]] == [200] * 4


@pytest.mark.slow
def test_a_job_that_fails_leaves_nothing_and_its_retry_makes_one_release(client, publish, monkeypatch):
    def fail_at_the_third_file(data):
        if ReleaseFile.objects.count() == 3:
            raise MemoryError
        return data

    with monkeypatch.context() as patch:
        patch.setattr(runner, "ATTEMPTS", 1)
        patch.setattr(publishing.zstandard, "compress", fail_at_the_third_file)
        assert "Nothing was published" in publish().text
    assert not (Release.objects.exists() or ReleasePart.objects.exists())
    failed = Job.objects.get(kind="release")
    assert "The Field Station</textarea>" in client.get(f"/releases/new/?again={failed.pk}").text

    queue.retry(failed)
    abandoned = claims.claim(failed.pk)
    runner.give_back(abandoned, "Its worker stopped.", timedelta())
    with pytest.raises(claims.ClaimLostError):
        job.make_release(abandoned)
    assert abandoned.progress == 1
    assert not Release.objects.exists()
    runner.run_due()
    assert Release.objects.get().files.count() == 4


@pytest.mark.slow
def test_a_job_waits_for_cleaning_that_began_after_the_preview(client, publish):
    address = client.post("/releases/new/", RELEASE | {"publish": ""}).url
    Cleaner.objects.update(stale_from=at(0))
    runner.run_due()
    assert "waits for cleaning" in client.get(address).text
    Cleaner.objects.update(stale_from=None)
    Job.objects.update(due_at=timezone.now())
    runner.run_due()
    assert client.get(address).url == ADDRESS


@pytest.mark.slow
def test_a_doi_and_a_successor_come_later_and_change_no_file(client, publish):
    publish()
    publish(name="Second")
    sums = client.get(f"{ADDRESS}SHA256SUMS").text
    assert "is not a DOI" in client.post(f"{ADDRESS}doi/", {"doi": "javascript:1"}).text
    client.post(f"{ADDRESS}doi/", {"doi": "https://doi.org/10.5072/abc.1"})
    assert "is required" in client.post(f"{ADDRESS}supersede/", {"successor": "ridge-second"}).text
    client.post(f"{ADDRESS}supersede/", {"successor": "ridge-second", "reason": "A clock was wrong."})
    circle = client.post(
        "/releases/ridge-second/supersede/", {"successor": "ridge-winter-v1-0", "reason": "No"}
    )
    assert "Select a valid choice" in circle.text

    first, second = listed(client)
    assert first["citation"].endswith("tower v1. https://doi.org/10.5072/abc.1")
    assert (first["superseded_by"], second["superseded_at"]) == ("ridge-second", None)
    page = client.get(ADDRESS)
    assert "A clock was wrong." in page.text
    assert dataset_on(page)["identifier"] == "https://doi.org/10.5072/abc.1"
    assert client.get(f"{ADDRESS}SHA256SUMS").text == sums
    assert body(client.get(first["files"][0]["url"]))
    client.post(f"{ADDRESS}supersede/", {"unmark": ""})
    assert listed(client)[0]["superseded_at"] is None


@pytest.mark.slow
def test_a_release_is_as_hidden_as_its_most_hidden_station(client, station, valley, publish):
    publish()
    publish(station=["ridge", "valley"])
    client.post(f"{ADDRESS}supersede/", {"successor": "network-winter-v1-0", "reason": "More stations."})
    parts = [BOTH, f"{BOTH}SHA256SUMS", f"{BOTH}network-winter-v1-0.csv"]
    Station.objects.filter(code="valley").update(public=False)
    assert all("private" in client.head(part)["Cache-Control"] for part in parts)

    client.force_login(make_expert("half", station))
    assert [client.head(part).status_code for part in parts] == [404] * 3
    assert client.post(f"{BOTH}doi/", {"doi": "10.5072/a"}).status_code == 404
    for page in (
        "/releases/",
        "/releases/new/",
        ADDRESS,
        "/stations/ridge/releases/",
        "/api/v1/stations/ridge/releases/",
    ):
        assert not re.search("network-winter|[Vv]alley", client.get(page).text), page
    assert client.head(parts[2], headers={"Authorization": basic("expert")}).status_code == 200

    Station.objects.update(public=True)
    assert client.post(f"{BOTH}doi/", {"doi": "10.5072/a"}).status_code == 403
    assert "Select a valid choice" in publish(station=["ridge", "valley"], name="Theirs").text
    assert client.get(f"/releases/new/{Job.objects.filter(kind='release').first().pk}/").status_code == 404
    assert "public" in client.head(parts[2])["Cache-Control"]


def test_a_release_can_still_be_made_by_a_call(client, station):
    made = publishing.publish(Selection(station, list(station.sensors.all()), end=at(9)), "A", "", None, "")
    assert list(station.releases.all()) == [made]
    assert made.citation.startswith("Lookout (")


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_release_stored_by_0_1_stays_whole(client):
    station, first = Station.objects.create(code="ridge", name="Ridge"), [("portal", "0001_initial")]
    old = MigrationExecutor(connection).migrate(first).apps
    metadata = {
        "station": "ridge",
        "timezone": "UTC",
        "disclaimer": "Mind.",
        "simulated": False,
        "licence": "",
    }
    metadata |= {"model_version": "tower v1", "generated_at": "2024-05-01T00:00:00Z", "provisional": []}
    metadata |= {
        "citation": "Lookout (2024). Old. /releases/ridge-old/",
        "resolution": "day",
        "values": "raw",
    }
    times = {"start": at(0), "end": at(1), "created_at": at(2)}
    try:
        release = old.get_model("portal", "Release").objects.create(
            station_id=station.pk, slug="ridge-old", name="Old", metadata=metadata, **times
        )
        file = release.files.create(extension="csv", size=2, sha256="0" * 64)
        file.parts.create(data=publishing.zstandard.compress(b"a\n"))
    finally:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    (found,) = listed(client)
    assert (found["stations"], found["citation"]) == (["ridge"], metadata["citation"])
    assert dataset_on(client.get(found["url"]))["name"] == "Ridge: Old"
    assert body(client.get(found["files"][0]["url"])) == b"a\n"


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_outside_a_transaction_the_files_are_read_in_a_snapshot(client, valley, publish):
    publish(station=["ridge", "valley"], layout="wide", local_time="on")
    assert Release.objects.get().files.count() == 4
