"""What is not air temperature keeps its values, is not evaluated, and changes no verdict on the air."""

import io

import numpy as np
import polars as pl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from polars.testing import assert_frame_equal

import lookout
from cleaning.models import Cleaner, Reference
from stations.formats import ReadOptions
from stations.models import Sensor, Station
from tests.logger_files import write_lines
from tests.network import as_csv, make_expert, results, send, weather, work
from tests.portal.exports.files import download

DAYS = 35
NAMES = ("low", "high", "soil", "RH")
CODE_ROW = 7
WARNING = "kept but not evaluated"


def record(days=DAYS):
    """Two simulated air sensors, the soil under them with one error code, and humidity."""
    air = weather(days)[:, 1:]
    soil = 9 + 0.2 * np.roll(air[:, 0], 5)
    soil[CODE_ROW] = -6999
    return np.column_stack([air, soil, 90 - air[:, 0]]).round(2)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "mast.csv").write_bytes(as_csv(record(), sensors=NAMES))
    return tmp_path / "mast.csv"


def is_air():
    return pl.col("sensor").is_in(["low", "high"])


def assert_kept(table):
    others = table.filter(~is_air())
    kept = others.filter(pl.col("raw") != -6999)
    assert set(kept["flag"]) == {2} and kept["cleaned"].equals(kept["raw"])
    assert others["estimate"].is_null().all()
    assert others.filter(pl.col("raw") == -6999)["flag"].to_list() == [4]


@pytest.mark.parametrize("options", [{}, {"live": True}, {"model": "paper"}, {"train_until": "2024-02-11"}])
def test_beside_the_air(file, options):
    with pytest.warns(UserWarning, match=f"{WARNING}.*“soil”, “RH”"):
        table = lookout.clean(file, columns=NAMES, **options).table
    assert_kept(table)
    with pytest.warns(UserWarning, match="Not read"):
        assert_frame_equal(table.filter(is_air()), lookout.clean(file, columns=NAMES[:2], **options).table)


def test_alone_at_the_command_line(file, tmp_path):
    said, out = io.StringIO(), tmp_path / "out.csv"
    call_command("clean", file, "--column=soil", out=out, report=tmp_path / "report.html", stderr=said)
    assert WARNING in said.getvalue()
    assert_kept(pl.read_csv(out, comment_prefix="#"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Not air")
@pytest.mark.parametrize(("variable", "is_reference"), [("", False), ("air_temperature", True)])
def test_it_is_no_reference_unless_the_list_says_that_it_is_air(tmp_path, variable, is_reference):
    values = weather(DAYS)[:, [1, 2, 0]]
    (tmp_path / "all.csv").write_bytes(as_csv(values, sensors=NAMES[:3]))
    listed = write_lines(
        tmp_path / "s.csv", "sensor,station,variable", "low,a", "high,b", f"soil,c,{variable}"
    )
    result = lookout.clean(tmp_path / "all.csv", sensors=listed)
    for side in ("sensor", "reference_sensor"):
        assert set(result.references[side]) == set(NAMES[: 2 + is_reference])
    assert (1 in result.table.filter(sensor="soil")["flag"]) == is_reference


@pytest.mark.slow
def test_the_upload_page_warns_and_the_portal_keeps_it(client, empty_station):
    client.force_login(make_expert("expert", empty_station))
    sent = SimpleUploadedFile("a.csv", as_csv(record(), sensors=NAMES))
    address = client.post("/upload/", {"station": "new", "file": sent}).url
    ticked = {"column": NAMES, "sensor": NAMES, "read": range(len(NAMES))}
    assert WARNING in client.post(address, ticked).text
    client.post(address, ticked | {"import": ""})
    work()
    assert WARNING in client.get(address).text
    table = results(empty_station)
    assert_kept(table)
    assert set(table.filter(is_air())["flag"]) == {1}
    assert b"Not air temperature, whatever this file's headings say: soil, RH." in download(
        client, "csv", "new"
    )
    (row,) = client.get("/compare/", {"station": "new"}).context["comparison"].rows()
    assert row.mean == pytest.approx(record()[:, :2].mean(), abs=0.01)


def test_a_station_with_no_air_is_never_trained_and_shows_no_temperature(client, empty_station):
    send(empty_station, as_csv(record(), sensors=NAMES), ReadOptions(columns=("soil",)))
    assert_kept(results(empty_station))
    cleaner = Cleaner.of(empty_station)
    assert (cleaner.model, cleaner.digest["temperature"]) == (None, None)
    assert "No air temperature" in client.get("/stations/new/").text
    assert {client.get(page).status_code for page in ("/", "/compare/?station=new")} == {200}


def test_posts_and_lists_make_such_sensors_too(client, empty_station, tmp_path):
    client.force_login(make_expert("expert", empty_station))
    posted = [{"time": "2024-01-01T00:00Z", "sensor": name, "value": 5} for name in ("top", "water_temp")]
    client.post("/api/v1/stations/new/readings/", posted, "application/json")
    work()
    (tmp_path / "a.csv").write_bytes(as_csv(record(1), sensors=NAMES))
    listed = write_lines(tmp_path / "s.csv", "sensor,station,variable", "soil,new,air_temperature", "RH,new")
    call_command("import_readings", tmp_path / "a.csv", sensors=listed, stderr=io.StringIO())
    found = dict(Sensor.objects.values_list("code", "is_air"))
    assert found == {"top": True, "water_temp": False, "soil": True, "RH": False}


@pytest.mark.slow
def test_an_expert_can_say_what_a_stored_sensor_measures(client, empty_station):
    values, options = weather(DAYS), ReadOptions(columns=("soil",))
    send(Station.objects.create(code="next", name="Next"), as_csv(values[:, 1:2], sensors=["air"]))
    send(empty_station, as_csv(values[:, 2:], sensors=["soil"]), options)
    client.force_login(make_expert("expert", empty_station))
    sensor = empty_station.sensors.get()

    def say(**chosen):
        fields = {"code": "soil", "low": -90, "high": 60} | chosen
        assert client.post(f"/stations/new/settings/sensors/{sensor.pk}/", fields).status_code == 302
        work()
        return set(results(empty_station)["flag"]), Reference.objects.count()

    assert say() == ({2}, 0)
    assert say(is_air=True) == ({1}, 2)
    again = send(empty_station, as_csv(values[:1, 2:], sensors=["soil"]), options)
    assert "Judged as air temperature" in again.report["warnings"][-1]
    assert say(is_air=False) == ({2}, 0)
    assert Cleaner.of(empty_station).model.usable == [0]
