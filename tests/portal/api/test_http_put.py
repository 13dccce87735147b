"""As a Campbell logger sends."""

from base64 import b64encode

import pytest

from stations.models import Upload
from tests.logger_files import hours, toa5
from tests.portal.api.test_access import basic
from tests.stations.test_streams import counts, store_all

UPLOADS = "/api/v1/stations/new/uploads/"


@pytest.mark.parametrize("method", ["PUT", "POST"])
def test_a_logger_is_challenged_and_its_numbered_files_are_stored(client, token, method):
    def send(end, data, password=token):
        headers = {"Authorization": basic("logger", password)} if password else {}
        return client.generic(method, UPLOADS + end, data, "", headers=headers)

    for password in ("", *["revoked"] * 6):
        refused = send("0.dat", toa5(hours(0, 2)), password)
        assert (refused.status_code, refused["WWW-Authenticate"]) == (401, 'Basic realm="Lookout"')
    assert send("0.dat?utc_offset=-08:00", toa5(hours(0, 2))).status_code == 202
    store_all()
    assert send("?utc_offset=-08:001.dat", toa5(hours(2, 3), heading=False)).status_code == 202
    store_all()
    assert counts() == {"AirT_Avg": 3}
    assert [(upload.name, upload.first.hour) for upload in Upload.objects.all()] == [
        ("upload", 10),
        ("0.dat", 8),
    ]


def test_the_name_and_the_token_may_be_encoded_apart(client, token):
    header = f"Basic {b64encode(b'mast').decode()}:{b64encode(token.encode()).decode()}"
    assert client.put(UPLOADS, toa5(hours(0, 2)), headers={"Authorization": header}).status_code == 202


def test_no_browser_is_made_to_ask_for_a_password(client, token):
    replies = [
        client.put(UPLOADS, b"x", headers={"Sec-Fetch-Site": "same-origin"}),
        client.post("/api/v1/stations/new/readings/"),
        client.get("/api/v1/jobs/1/"),
    ]
    assert {reply["WWW-Authenticate"] for reply in replies} == {"Bearer"}


def test_an_oversize_put_is_refused_unread(client, token):
    assert client.put(f"{UPLOADS}0.dat", b"x", CONTENT_LENGTH=str(501 * 1024**2)).status_code == 413
