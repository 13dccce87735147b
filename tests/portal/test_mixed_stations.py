"""No way into the portal makes one mast of a long table's stations, unless a list of sensors says so."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from stations.formats import ReadOptions
from stations.models import Sensor, Station, Upload
from tests.logger_files import at, write_lines
from tests.network import make_expert
from tests.stations.test_streams import counts, send, store_all

REFUSAL = "“peak”, “valley” are different stations"


def table(hour=0):
    rows = (f"{at(60 * hour + minute)},{row}\n" for minute in (0, 30) for row in ("valley,5.5", "peak,0.5"))
    return f"time,station,temp\n{''.join(rows)}".encode()


@pytest.fixture
def file(db, tmp_path):
    (tmp_path / "long.csv").write_bytes(table())
    return tmp_path / "long.csv"


@pytest.fixture
def signed_in(client, empty_station):
    client.force_login(make_expert("expert", empty_station))
    return client


def test_the_command_refuses_all_but_one_stations_sensors(file, capsys):
    with pytest.raises(CommandError, match="Nothing was stored"):
        call_command("import_readings", file, station="valley")
    assert REFUSAL in capsys.readouterr().err and not Station.objects.exists()
    call_command("import_readings", file, station="valley", columns=["valley"])
    with pytest.raises(CommandError, match="Nothing was stored"):
        call_command("import_readings", file, station="valley", columns=["peak"])
    assert send(Station.objects.get(), table(1)).status == "stored"  # the choice is remembered
    assert counts() == {"valley": 4}


@pytest.mark.parametrize("second", ["peak", "valley"])
def test_a_list_says_where_each_goes(file, tmp_path, second):
    listed = write_lines(tmp_path / "sensors.csv", "sensor,station", "valley,valley", f"peak,{second}")
    call_command("import_readings", file, sensors=listed)
    assert dict(Sensor.objects.values_list("code", "station__code")) == {"valley": "valley", "peak": second}


@pytest.mark.parametrize("route", ["readings", "uploads"])
def test_a_post_is_refused_and_kept(signed_in, route):
    job = signed_in.post(f"/api/v1/stations/new/{route}/", table(), "text/csv").json()["url"]
    store_all()
    assert REFUSAL in signed_in.get(job).json()["message"]
    assert Upload.objects.get().status == "refused" and not Sensor.objects.exists()


def test_the_upload_page_waits_until_one_station_is_ticked(signed_in):
    sent = SimpleUploadedFile("a.csv", table())
    address = signed_in.post("/upload/", {"station": "new", "file": sent}).url
    fields = {"column": ["valley", "peak"], "sensor": ["valley", "peak"], "import": ""}
    assert REFUSAL in signed_in.get(address).text
    assert REFUSAL in signed_in.post(address, fields | {"read": [0, 1]}).text
    signed_in.post(address, fields | {"read": [1]})
    store_all()
    assert counts() == {"peak": 2}


def test_so_does_a_campaign(signed_in):
    sent = [SimpleUploadedFile(f"{hour}.csv", table(hour)) for hour in (0, 1)]
    page = signed_in.post("/upload/", {"station": "new", "file": sent}, follow=True)
    assert REFUSAL in page.text and not any(row.is_ready for row in page.context["rows"])


def test_a_station_that_has_both_goes_on_with_a_warning(empty_station):
    for code in ("valley", "peak"):
        Sensor.objects.create(station=empty_station, code=code)
    upload = send(empty_station, table(), options=ReadOptions())
    assert counts() == {"valley": 2, "peak": 2} and "as one mast" in upload.report["warnings"][0]
