"""Every format holds the same values and the same warnings."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import polars as pl
import pytest

from cleaning.labels.reviews import mark_reviewed
from cleaning.models import Review
from cleaning.pipeline.table import DISCLAIMER, SCHEMA
from portal.exports import netcdf
from portal.exports.metadata import describe
from portal.exports.selection import Selection
from portal.exports.tables import tables
from portal.notices import SIMULATED
from stations.formats import read_file
from stations.models import Station
from tests.network import SENSORS, at, weather
from tests.portal.exports.files import EXTENSIONS, csv_in, download, open_netcdf, rows, series, unzipped

AWKWARD = '=cmd|"/c calc"!A0,@SUM(1)\r\n<script>&\x0b]]> Zürich'


def notes(data, extension):
    if extension == "nc":
        with open_netcdf(data) as dataset:
            return str(dataset.__dict__)
    if extension == "parquet":
        return str(pl.read_parquet_metadata(data))
    return unzipped(data)["eml.xml"].decode() if extension == "zip" else data.decode().split("\ntime,")[0]


@pytest.mark.parametrize(
    "query",
    [
        {},
        {"values": "accepted", "sensor": ["high", "low"], "start": "2024-01-30", "end": "2024-02-02T05:00"},
        {"resolution": "hour", "values": "raw", "end": "2024-02-03"},
        {"resolution": "day"},
        {"resolution": "month", "values": "accepted"},
    ],
    ids=str,
)
def test_all_formats_hold_the_same_values(client, station, query):
    Station.objects.update(timezone="America/Los_Angeles")
    expected = series(client, **query)["results"]
    assert expected
    for extension in ("csv", "parquet", "zip"):
        assert rows(download(client, extension, **query), extension) == expected, extension
    unnamed = [{name: cell for name, cell in row.items() if name != "period"} for row in expected]
    assert rows(download(client, "nc", **query), "nc") == unnamed


def test_the_csv_has_the_contracts_columns_and_the_readings_that_were_sent(client, station):
    table = pl.read_csv(download(client, "csv"), comment_prefix="#")
    assert set(table.columns) == {*SCHEMA, "value"}
    assert table.columns[-3:] == ["decided_by", "value", "correction"]  # a new column moves no old one
    assert table["raw"].to_numpy() == pytest.approx(weather().ravel(), nan_ok=True)


def test_a_download_is_read_back_as_its_raw_readings(client, station):
    readings = read_file(download(client, "csv")).readings
    assert readings.filter(sensor="middle")["value"].to_list() == weather()[:, 1].tolist()
    assert set(readings["sensor"]) == set(SENSORS)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_each_format_says_how_far_it_can_be_trusted(client, station, extension, settings):
    settings.DATA_LICENCE = "CC BY 4.0"
    mark_reviewed(Review(station=station, start=at(0), end=at(24)), None)
    text = notes(download(client, extension), extension)
    today = series(client, limit=1)["metadata"]["generated_at"][:10]
    for expected in (DISCLAIMER, "tower v1", f"{today}T", "2024-01-11T00:00:01Z", "CC BY 4.0"):
        assert expected in text
    assert SIMULATED not in text
    Station.objects.update(simulated=True)
    assert SIMULATED in notes(download(client, extension, end="2024-01-10"), extension)


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("query", [{"code": "new"}, {"start": "2030-01-01", "resolution": "day"}], ids=str)
def test_with_no_readings_the_file_is_whole_and_empty(client, station, empty_station, extension, query):
    data = download(client, extension, **query)
    assert rows(data, extension) == []
    assert DISCLAIMER in notes(data, extension)


def test_the_eml_describes_the_csv_beside_it(client, station):
    archive = unzipped(download(client, "zip", resolution="day"))
    data, table = csv_in(archive), ElementTree.fromstring(archive["eml.xml"]).find(".//dataTable")
    lines, header_lines = data.decode().splitlines(), int(table.findtext(".//numHeaderLines"))
    assert archive[table.findtext(".//objectName")] == data
    assert table.findtext(".//authentication") == hashlib.sha256(data).hexdigest()
    assert int(table.findtext(".//size")) == len(data)
    assert lines[header_lines - 1].split(",") == [name.text for name in table.iter("attributeName")]
    assert int(table.findtext("numberOfRecords")) == len(lines) - header_lines == 300
    assert b"flag,4,Fail" in archive["flag_legend.csv"]
    assert b"Air temperature at Ridge" in archive["CITATION.txt"]


def test_typed_text_stays_text(client, station):
    Station.objects.update(name=AWKWARD, description=AWKWARD)
    station.sensors.filter(code="low").update(code='=1+1,"<b>')
    query = {"end": "2024-01-10"}
    response = client.get("/api/v1/stations/ridge/download.csv", query)
    name = "ridge_native_filled_2024-01-10_2024-01-10.csv"
    assert response["Content-Disposition"] == f'attachment; filename="{name}"'

    text = download(client, "csv", **query)
    heading = notes(text, "csv")
    assert all(line.startswith("# ") for line in heading.splitlines())
    assert ",@" not in heading
    assert rows(text, "csv")[0]["sensor"] == "'=1+1,\"<b>"
    eml = ElementTree.fromstring(unzipped(download(client, "zip", **query))["eml.xml"])
    assert "<script>&\ufffd]]> Zürich" in eml.findtext(".//title")
    assert rows(download(client, "nc", **query), "nc")[0]["sensor"] == '=1+1,"<b>'
    assert json.loads(pl.read_parquet_metadata(download(client, "parquet", **query))["provisional"])


@pytest.mark.parametrize("extension", ["csv", "parquet", "zip"])
def test_a_download_starts_before_its_later_months_are_made(client, station, extension):
    pieces = list(client.get(f"/api/v1/stations/ridge/download.{extension}").streaming_content)
    assert max(map(len, pieces)) < sum(map(len, pieces)) / 2


def test_netcdf_files_can_be_written_by_several_threads_at_once(station, monkeypatch):
    metadata = describe(Selection(station, list(station.sensors.all()), end=at(700)))
    pieces = list(tables(metadata.selection))
    monkeypatch.setattr(netcdf, "tables", lambda _: pieces)  # other threads cannot see this transaction
    monkeypatch.setattr(netcdf, "has_own_rows", lambda _: False)
    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(lambda _: b"".join(netcdf.stream(metadata)), range(4)))
    assert [len(rows(file, "nc")) for file in files] == [701 * len(SENSORS)] * 4


def test_the_eml_covers_the_days_that_its_title_names(client, station):
    Station.objects.update(timezone="America/Los_Angeles")
    archive = unzipped(download(client, "zip", start="2024-01-30", end="2024-01-31"))
    eml = ElementTree.fromstring(archive["eml.xml"])
    assert [day.text for day in eml.iter("calendarDate")] == ["2024-01-30", "2024-01-31"]
    assert eml.findtext(".//title").endswith("2024-01-30 to 2024-01-31")
