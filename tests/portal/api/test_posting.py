"""Readings and files from loggers."""

import gzip

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from stations.models import Station, Upload
from stations.uploads import content
from tests.network import work
from tests.portal.exports.files import series

NEW = "/api/v1/stations/new/"
LOCAL_FILE = b"time,air\n2024-06-01 00:00:00,10.5\n2024-06-01 01:00:00,11.5\n"


@pytest.fixture
def logger(token):
    return Client(headers={"Authorization": f"Bearer {token}"})


def reading(**changes):
    return {"time": "2024-06-01T00:00:00Z", "sensor": "air", "value": 10.5} | changes


def finished(logger, response):
    assert response.status_code == 202, response.content
    work()
    return logger.get(response["Location"]).json()


def stored(client):
    return [(row["time"], row["sensor"], row["raw"]) for row in series(client, "new")["results"]]


def test_a_batch_is_stored_reported_and_cleaned(logger):
    batch = {"readings": [reading(), reading(time="2024-05-31T17:00:00-08:00", value=-6999)]}
    response = logger.post(f"{NEW}readings/", batch, "application/json")
    assert (response.json()["status"], response.json()["upload"]["report"]) == ("waiting", None)
    job = finished(logger, response)
    assert (job["status"], job["finished"], job["cleaning_pending"]) == ("done", True, False)
    assert (job["upload"]["report"]["new"], job["upload"]["report"]["new_sensors"]) == (2, ["air"])
    assert stored(logger) == [("2024-06-01T00:00:00Z", "air", 10.5), ("2024-06-01T01:00:00Z", "air", -6999)]
    assert "CR1000" in Upload.objects.get().sender


def test_a_batch_sent_again_adds_nothing_and_a_changed_value_is_reported(logger):
    finished(logger, logger.post(f"{NEW}readings/", [reading()], "application/json"))
    job = finished(logger, logger.post(f"{NEW}readings/", [reading(), reading(value=3)], "application/json"))
    report = job["upload"]["report"]
    assert (job["status"], job["upload"]["status"]) == ("refused", "nothing_new")
    assert (report["repeated"], report["conflicts"][0]["line"], report["conflicts"][0]["kept"]) == (
        1,
        3,
        10.5,
    )


@pytest.mark.parametrize("code", ["-5cm", "'=x", "1", 'a,"b";c', "#2", "Lufttemperatur °F", "battery", "NA"])
def test_any_sensor_code_arrives_as_it_was_sent(logger, code):
    finished(logger, logger.post(f"{NEW}readings/", [reading(sensor=code)], "application/json"))
    assert stored(logger) == [("2024-06-01T00:00:00Z", code, 10.5)]


@pytest.mark.parametrize("nothing", [None, float("nan"), "NAN"])
def test_a_reading_that_was_not_taken_does_not_stop_the_others(logger, nothing):
    batch = [reading(), reading(time="2024-06-01T01:00:00Z", value=nothing)]
    assert finished(logger, logger.post(f"{NEW}readings/", batch, "application/json"))["status"] == "done"
    assert len(stored(logger)) == 1


def test_a_batch_need_not_be_in_order_or_of_one_sensor(logger):
    hours = [5, 0, 3, 1, 4, 2]
    batch = [reading(time=f"2024-06-01T0{h}:00:00Z", sensor=s, value=h) for s in ("air", "rh") for h in hours]
    finished(logger, logger.post(f"{NEW}readings/", batch, "application/json"))
    assert stored(logger) == [(f"2024-06-01T0{h}:00:00Z", s, h) for h in sorted(hours) for s in ("air", "rh")]


@pytest.mark.parametrize("value", [-6999, 0.00001, 85, 280])
def test_a_batch_is_stored_however_odd_its_values(logger, value):
    finished(logger, logger.post(f"{NEW}readings/", [reading(value=value)], "application/json"))
    assert stored(logger) == [("2024-06-01T00:00:00Z", "air", value)]


def test_a_batch_ignores_what_the_station_remembers_of_files(logger):
    Station.objects.update(remembered_options={"unit": "F"}, remembered_columns={"air": "other"})
    finished(logger, logger.post(f"{NEW}readings/", [reading()], "application/json"))
    assert stored(logger) == [("2024-06-01T00:00:00Z", "air", 10.5)]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ([reading(), reading(time="2024-06-01T01:00")], "readings[1].time: “2024-06-01T01:00” has no offset"),
        ([reading(time="2024-06-01")], "has no offset"),
        ([reading(time=1717200000)], "readings[0].time"),
        ([reading(value="warm")], "readings[0].value"),
        ([reading(value=True)], "readings[0].value"),
        ([reading(value=float("inf"))], "readings[0].value"),
        ([reading(sensor="a\nb")], "readings[0].sensor"),
        ([reading(time="\ud800")], "readings[0].time"),
        ([5], "readings[0]"),
        ({"readings": []}, "readings: "),
        ("null", "body: "),
        ('{"readings": [', "not JSON"),
        pytest.param("[" * 100_000, "not JSON", id="deep"),
        (b"", "not empty"),
    ],
)
def test_a_bad_batch_is_refused_whole_with_its_cause(logger, body, words):
    response = logger.post(f"{NEW}readings/", body, "application/json")
    assert response.status_code == 400
    assert words in response.json()["detail"]
    assert not Upload.objects.exists()


def test_a_unit_that_a_json_batch_cannot_have_is_refused_not_ignored(logger):
    assert "°C" in logger.post(f"{NEW}readings/?unit=F", [reading()], "application/json").json()["detail"]


def test_a_csv_batch_must_state_its_clock(logger):
    Station.objects.update(remembered_options={"utc_offset": "+05:00"})
    job = finished(logger, logger.post(f"{NEW}readings/", LOCAL_FILE, "text/csv"))
    assert job["status"] == "refused"
    assert "offset" in job["message"]
    finished(logger, logger.post(f"{NEW}readings/?utc_offset=+01:00", LOCAL_FILE, "text/csv"))
    assert stored(logger)[0] == ("2024-05-31T23:00:00Z", "air", 10.5)


@pytest.mark.parametrize("content_type", ["application/gzip", "application/x-www-form-urlencoded", ""])
def test_a_file_can_be_the_whole_body(logger, content_type):
    data = gzip.compress(LOCAL_FILE)
    response = logger.generic("POST", f"{NEW}uploads/?utc_offset=-08:00&name=mast.gz", data, content_type)
    assert finished(logger, response)["upload"]["name"] == "mast.gz"
    assert content(Upload.objects.get()) == data
    assert stored(logger)[0] == ("2024-06-01T08:00:00Z", "air", 10.5)


def test_a_file_can_come_in_a_form_with_its_options(logger):
    form = {"file": SimpleUploadedFile("mast.csv", LOCAL_FILE), "utc_offset": "+02:00", "column": ["air"]}
    assert finished(logger, logger.post(f"{NEW}uploads/", form))["upload"]["name"] == "mast.csv"
    assert stored(logger)[0] == ("2024-05-31T22:00:00Z", "air", 10.5)


def test_a_file_of_some_megabytes_is_taken(logger):
    assert logger.post(f"{NEW}uploads/", LOCAL_FILE * 60_000, "text/csv").status_code == 202
    assert Upload.objects.get().size == len(LOCAL_FILE) * 60_000


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("unit=R", "unit"),
        ("utc_offset=PST", "utc_offset"),
        ("utc-offset=-08:00", "utc-offset"),
        ("Units=F&serial=7", "Units"),
        ("timezone=Mars/Olympus", "timezone"),
        ("timezone=UTC&utc_offset=-08:00", "timezone"),
    ],
)
def test_a_bad_option_is_named(logger, query, name):
    assert list(logger.post(f"{NEW}uploads/?{query}", LOCAL_FILE, "text/csv").json()["errors"]) == [name]


@pytest.mark.parametrize("route", ["readings/", "uploads/", "uploads/mast.csv"])
def test_a_loggers_own_parameters_cost_it_no_readings(logger, route):
    form = {"file": SimpleUploadedFile("mast.csv", LOCAL_FILE), "battery": "12.6"}
    response = logger.post(f"{NEW}{route}?unit_id=7&format=toa5&units=&utc_offset=-08:00", form)
    assert response.json()["ignored"] == ["unit_id", "format", "units", "battery"]
    finished(logger, response)
    assert stored(logger)[0] == ("2024-06-01T08:00:00Z", "air", 10.5)


def test_a_form_with_two_files_is_refused_rather_than_half_taken(logger):
    files = [SimpleUploadedFile(name, LOCAL_FILE) for name in ("a.csv", "b.csv")]
    for form in ({"file": files}, {"file": files[0], "more": files[1]}):
        for file in files:
            file.seek(0)
        assert "one file" in logger.post(f"{NEW}uploads/", form).json()["detail"]


class Unread:
    def read(self, *_):
        raise AssertionError("The body was read.")

    readline = read


@pytest.mark.parametrize(("route", "megabytes"), [("readings/", 16), ("uploads/", 500), ("labels/", 1)])
def test_an_oversize_body_is_refused_before_it_is_read(logger, route, megabytes):
    claim = {"CONTENT_LENGTH": str((megabytes + 1) * 1024**2), "wsgi.input": Unread()}
    response = logger.post(NEW + route, "{}", "application/json", **claim)
    assert response.status_code == 413
    assert f"{megabytes} MB" in response.json()["detail"]


def test_a_body_of_unknown_length_is_refused_as_such(logger):
    assert (
        logger.generic("POST", f"{NEW}uploads/", headers={"Transfer-Encoding": "chunked"}).status_code == 411
    )
