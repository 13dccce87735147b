import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from stations.models import Reading, Upload
from tests.network import make_expert, work

FILE = b"time,AirT,Shade\n2024-01-01 00:00,1.5,2.5\n2024-01-01 01:00,1.6,2.6\n"
MATCHED = {"utc_offset": "-08:00", "column": ["AirT", "Shade"], "sensor": ["2 m", "Shade"], "read": "0"}


@pytest.fixture
def choose(client, empty_station):
    client.force_login(make_expert("expert", empty_station))
    return lambda data: (
        client.post("/upload/", {"station": "new", "file": SimpleUploadedFile("a.csv", data)}).url
    )


def test_the_preview_asks_for_the_clock_and_stores_nothing(client, choose):
    address = choose(FILE)
    assert "the UTC offset" in client.post(address, {"import": ""}).context["preview"].refusal
    shown = client.post(address, {"utc_offset": "-08:00"}).context["preview"]
    assert (shown.file.zone, shown.first.hour, shown.chart[0]["y"]) == ("UTC-08:00", 8, [1.5, 1.6])
    work()
    assert not Reading.objects.exists()


def test_matches_are_imported_and_offered_for_the_next_file(client, choose):
    address = choose(FILE)
    assert "waiting for a worker" in client.post(address, MATCHED | {"import": ""}, follow=True).text
    work()
    assert "2 new, 0 repeated" in client.get(address).text
    assert set(Reading.objects.values_list("sensor__code", flat=True)) == {"2 m"}
    columns = client.get(choose(FILE.replace(b"01-01", b"01-02"))).context["preview"].columns
    assert [(column.chosen, code) for column, code in columns] == [(True, "2 m"), (False, "Shade")]


def test_a_wrong_upload_is_withdrawn_and_its_file_can_still_be_had(client, choose):
    address = choose(FILE)
    client.post(address, MATCHED | {"import": ""})
    work()
    client.post(f"{address}withdraw/")
    work()
    assert "no longer in use" in client.get(address).text and not Reading.objects.exists()
    assert client.get(f"{address}file/").getvalue() == FILE


def test_an_oversize_request_is_refused_unread(client, choose):
    reply = client.post(
        "/upload/", b"", content_type="multipart/form-data", CONTENT_LENGTH=str(600 * 1024**2)
    )
    assert reply.status_code == 413 and "500 MB" in reply.text
    assert not Upload.objects.exists()
