"""Several stations in one file, the wide layout and local time."""

import hashlib
import io
from datetime import datetime, timedelta
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest

from portal.exports.local_time import local_times
from portal.exports.merging import by_month
from portal.exports.selection import Selection, Values
from portal.exports.wide import widen
from portal.exports.wide_columns import cells_of, schema_of
from stations.models import Station
from tests.network import at
from tests.portal.exports.files import csv_in, download, network, open_netcdf, rows, series, unzipped

DAYS = {"start": "2024-01-30", "end": "2024-02-02"}


def table(data):
    return pl.read_csv(data, comment_prefix="#", infer_schema_length=None)


@pytest.mark.parametrize("resolution", ["native", pytest.param("day", marks=pytest.mark.slow)])
def test_each_format_holds_each_stations_own_rows(client, valley, resolution):
    Station.objects.filter(code="valley").update(timezone="Asia/Tokyo")
    query = DAYS | {"resolution": resolution}
    expected = [
        row | {"station": code}
        for code in ("ridge", "valley")
        for row in series(client, code, **query)["results"]
    ]
    for extension in ("csv", "parquet", "zip"):
        assert rows(network(client, extension, **query), extension) == expected, extension
    present = [
        row for row in rows(network(client, "nc", **query), "nc") if row.get("flag") or row.get("steps")
    ]
    unnamed = [{name: cell for name, cell in row.items() if name != "period"} for row in expected]
    assert sorted(present, key=lambda row: row["station"]) == unnamed


@pytest.mark.slow
def test_sensors_are_chosen_everywhere_or_at_one_station(client, valley):
    def found(*codes):
        data = network(client, "csv", ["valley", "ridge", "valley"], sensor=codes, **DAYS)
        return table(data).select("station", "sensor").unique(maintain_order=True).rows()

    assert found("low") == [("valley", "low"), ("ridge", "low")]
    assert found("valley.low", "high") == [("valley", "low"), ("ridge", "high")]
    assert series(client, sensor="ridge.high", limit=1)["results"][0]["sensor"] == "high"
    assert {row["sensor"] for row in rows(network(client, "nc", sensor="high", **DAYS), "nc")} == {"high"}


def test_a_network_download_refuses_what_it_cannot_answer(client, valley):
    Station.objects.filter(code="valley").update(timezone="Asia/Tokyo")
    both = "station=ridge&station=valley"
    for query, status, words in [
        ("", 400, "station: Name at least one"),
        ("stations=ridge", 400, "Did you mean “station”"),
        ("station=ridge&station=lake", 404, "There is no station “lake”"),
        (f"{both}&sensor=top", 400, "There is no sensor “top”"),
        (f"{both}&start=spring", 400, "start: “spring” is not a date"),
        (f"{both}&start=2024-02-02&end=2024-02-01", 400, "before the start"),
        (f"{both}&layout=wide&local_time=true", 400, "Asia/Tokyo, UTC"),
    ]:
        response = client.get(f"/api/v1/download.csv?{query}")
        assert (response.status_code, words in response.json()["detail"]) == (status, True), query


def test_wide_holds_only_measurements_unless_more_is_asked_for(client, valley):
    wide = table(network(client, "csv", layout="wide", **DAYS))
    assert wide.columns == ["time", "ridge.low", "ridge.middle", "ridge.high", "valley.low"]
    assert wide["time"].is_sorted()
    assert wide["valley.low"].count() == 95  # all but the error code
    assert wide.height == 4 * 24 + 2 * 24  # the valley adds its half hours
    long = table(network(client, "csv", **DAYS)).filter(pl.col("flag") <= 2)
    measured = {
        (time, f"{station}.{sensor}", raw)
        for time, station, sensor, raw in long["time", "station", "sensor", "raw"].rows()
    }
    assert set(wide.unpivot(index="time").drop_nulls().rows()) == measured


@pytest.mark.parametrize("values", ["filled", "raw"])
def test_wide_estimates_and_bad_readings_have_their_flags_beside_them(client, station, values):
    query = DAYS | {"sensor": "low", "values": values}
    expected = [
        {"time": row["time"], "low": row["value"], "low_flag": row["flag"]}
        for row in series(client, **query)["results"]
    ]
    assert {row["low_flag"] for row in expected} == {1, 4}
    assert series(client, layout="wide", **query)["results"] == expected
    for extension in ("csv", "parquet", "zip"):
        assert rows(download(client, extension, layout="wide", **query), extension) == expected


def test_wide_json_comes_in_pages(client, station):
    page, found = series(client, layout="wide", limit=40, **DAYS), []
    while found.extend(page["results"]) or page["next"]:
        page = client.get(page["next"]).json()
    assert found == rows(download(client, "csv", layout="wide", **DAYS), "csv")


@pytest.mark.slow
def test_wide_days_line_up_by_date_across_time_zones(client, valley):
    Station.objects.filter(code="valley").update(timezone="Asia/Tokyo")
    query = DAYS | {"resolution": "day", "values": "filled", "sensor": "low"}
    wide = table(network(client, "csv", layout="wide", **query))
    assert wide["period"].to_list() == ["2024-01-30", "2024-01-31", "2024-02-01", "2024-02-02"]
    assert "time" not in wide
    for row in rows(network(client, "csv", **query), "csv"):
        for name in ("mean", "minimum", "maximum", "share_measured", "share_estimated"):
            assert wide.filter(period=row["period"])[f"{row['station']}.low_{name}"].item() == row[name]


def test_awkward_codes_get_distinct_harmless_columns(client, station):
    def columns(*codes):
        for sensor, code in zip(station.sensors.all(), codes, strict=True):
            station.sensors.filter(pk=sensor.pk).update(code=code)
        data = download(client, "csv", layout="wide", values="raw", end="2024-01-10")
        return list(pd.read_csv(io.BytesIO(data), comment="#").columns), data.decode()

    names, text = columns("a", "a_flag", "time")
    assert names == ["time", "a", "a_flag_2", "a_flag", "a_flag_flag", "time_2", "time_flag"]
    assert "# Column time_2: Sensor time at ridge." in text
    assert columns("=1+1", "T #2", "x,y")[0][1::2] == ["'=1+1", "T #2", "x,y"]


def test_local_time_is_added_to_utc(client, station):
    Station.objects.update(timezone="America/Los_Angeles")
    query = {"sensor": "low", "start": "2024-03-10T01:00", "end": "2024-03-10T03:00", "local_time": "true"}
    expected = [
        ("2024-03-10T09:00:00Z", "2024-03-10T01:00:00-08:00"),
        ("2024-03-10T10:00:00Z", "2024-03-10T03:00:00-07:00"),
    ]
    assert [(row["time"], row["local_time"]) for row in series(client, **query)["results"]] == expected
    assert table(download(client, "csv", layout="wide", **query))["time", "local_time"].rows() == expected
    with open_netcdf(download(client, "nc", **query)) as dataset:
        assert dataset["utc_offset"][:].tolist() == [[-8 * 3600, -7 * 3600]]


@pytest.mark.parametrize("name", ["Europe/Helsinki", "Australia/Lord_Howe", "America/St_Johns", "UTC"])
def test_each_local_time_of_a_year_names_its_own_moment(name):
    moments = [at(0) + row * timedelta(minutes=50) for row in range(11_000)]
    texts = local_times(pl.Series(moments), ZoneInfo(name)).to_list()
    assert texts == [moment.astimezone(ZoneInfo(name)).isoformat() for moment in moments]
    assert list(map(datetime.fromisoformat, texts)) == moments


def test_readings_within_one_second_each_keep_a_wide_row(station):
    selections = [Selection(station, list(station.sensors.all())[:2], values=Values.ACCEPTED)]
    cells = cells_of(selections)
    long = pl.DataFrame({"time": [at(0)] * 3, "sensor": ["low", "low", "middle"], "value": [1.0, 2.0, 3.0]})
    wide = widen({0: long}, ["time"], cells, schema_of(selections, cells))
    assert wide.drop("time").rows() == [(1, 3), (2, None)]


def test_stations_are_read_only_a_month_ahead():
    read = []

    def days(count):
        for day in range(count):
            read.append(day)
            yield pl.DataFrame({"time": [at(24 * day)]})

    months = by_month([days(100), days(0), days(30)])
    assert {position: part.height for position, part in next(months).items()} == {0: 22, 2: 22}
    assert max(read) == 22
    assert [list(month) for month in months] == [[0, 2], [0], [0]]


@pytest.mark.slow
def test_the_eml_has_what_an_archive_checks_and_the_field_log(client, station, valley):
    low, _, high = station.sensors.all()
    station.events.create(sensor=low, kind="replaced", time=at(5), serial_number="A17", note="Chewed")
    station.events.create(sensor=high, kind="calibrated", time=at(6))
    station.events.create(kind="moved", time=at(7), removed=True)
    valley.events.create(kind="visited", time=at(8))
    archive = unzipped(network(client, "zip", sensor="low", layout="wide", **DAYS))
    eml = ElementTree.fromstring(archive["eml.xml"])
    assert eml.findtext(".//authentication[@method='MD5']") == hashlib.md5(csv_in(archive)).hexdigest()
    assert 7 <= len(eml.findtext(".//title").split()) <= 20
    assert eml.findtext(".//distribution//url") == "http://testserver/download/?station=ridge&station=valley"
    assert len(eml.findall(".//geographicCoverage")) == 2
    assert [name.text for name in eml.iter("attributeName")] == table(csv_in(archive)).columns
    assert [para.text for para in eml.iterfind(".//methods//para") if para.text.startswith("2024")] == [
        "2024-01-10T05:00:00Z, low: replaced. Serial number A17. Chewed",
        "2024-01-10T08:00:00Z, whole station: visited.",
    ]
