import re

import pytest
from django.core.exceptions import ValidationError

from cleaning import queue
from cleaning.models import Cleaner, Job
from portal.setup.station_forms import DetailsForm
from stations.forms import NumbersField
from stations.models import LoggerToken, Station
from tests.events import log
from tests.network import at, label, make_expert, results, send, work

DETAILS = "/stations/new/settings/details/"
USUAL = {"name": "New", "timezone": "UTC", "model_name": "tower", "silence_hours": 6}
FILE = b"time,air\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,-53.3\n"


def sensor_page(station, code):
    return f"/stations/{station.code}/settings/sensors/{station.sensors.get(code=code).pk}/"


@pytest.mark.slow
def test_a_station_can_start_private_on_a_fixed_clock(submit, client, admin_client):
    submit("/setup/station/", name="Höhe 2", public=None, timezone="Etc/GMT+8", model_name="paper")
    station = Station.objects.get(code="hohe-2")
    assert (station.public, station.cleaner.model_name) == (False, "paper")
    assert (
        'value="Etc/GMT+8" selected>UTC-08:00' in admin_client.get("/stations/hohe-2/settings/details/").text
    )
    assert "Private" in admin_client.get("/").text and "Höhe" not in client.get("/").text


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"name": "New"}, "code"),
        ({"name": "山"}, "code"),
        ({"name": "A", "latitude": 44}, "longitude"),
        ({"name": "A", "latitude": 122, "longitude": 44}, "latitude"),
        ({"name": "A", "timezone": "PST"}, "timezone"),
    ],
)
def test_a_mistake_in_a_new_station_is_named(empty_station, typed, field):
    assert list(DetailsForm(USUAL | typed).errors) == [field]


@pytest.mark.parametrize(
    ("change", "is_cleaned"),
    [
        ({}, False),
        ({"name": "Other"}, False),
        ({"timezone": "Asia/Tokyo"}, True),
        ({"model_name": "paper"}, True),
    ],
)
def test_only_what_shapes_results_has_them_cleaned_again(empty_station, admin_client, change, is_cleaned):
    assert admin_client.post(DETAILS, USUAL | change).status_code == 302
    assert Job.objects.filter(kind=Job.Kind.CLEAN).exists() == is_cleaned
    assert Cleaner.objects.get().model_name == change.get("model_name", "tower")


@pytest.mark.slow
def test_a_trained_station_can_be_deleted_after_its_withdrawal(station, admin_client):
    label(station, "low", slice(0, 9), kind="swap", partner=station.sensors.get(code="high"))
    queue.enqueue(Job.Kind.WITHDRAW, station, upload=station.uploads.get(), by="a test")
    work()
    assert "Ridge is deleted" in admin_client.post("/stations/ridge/settings/delete/", follow=True).text


def test_a_code_keeps_the_names_letters_and_marks(db):
    form = DetailsForm(USUAL | {"name": "Ørnes 1.2"})
    assert form.is_valid() and form.instance.code == "ornes-1-2"


def test_a_code_can_be_changed_but_not_to_anothers(empty_station, admin_client):
    Station.objects.create(code="taken", name="Taken")
    assert list(admin_client.post(DETAILS, USUAL | {"code": "taken"}).context["form"].errors) == ["code"]
    assert admin_client.post(DETAILS, USUAL | {"code": "better"}).url == "/stations/better/settings/"
    assert Station.objects.get(name="New").code == "better"


def test_a_page_left_open_does_not_lift_an_embargo_made_since(empty_station, admin_client):
    shown = re.findall(r'name="(initial-\w+)"(?: value="([^"]*)")?', admin_client.get(DETAILS).text)
    Station.objects.update(public=False)
    Cleaner.objects.update(model_name="paper")
    admin_client.post(DETAILS, USUAL | dict(shown) | {"public": "on", "name": "Other"})
    assert Station.objects.values_list("name", "public", "cleaner__model_name").get() == (
        "Other",
        False,
        "paper",
    )


def test_a_station_is_deleted_only_once_no_reading_is_in_use_or_held(empty_station, admin_client):
    upload = send(empty_station, FILE)
    log(empty_station, "replaced", at(0), "air")
    label(empty_station, "air", slice(0, 1))
    empty_station.sensors.get().corrections.create(kind="offset", offset=1, start=at(0))
    for status in ("held", "waiting", "stored"):
        empty_station.uploads.update(status=status)
        assert admin_client.post("/stations/new/settings/delete/").url == "/stations/new/settings/"
    queue.enqueue(Job.Kind.WITHDRAW, empty_station, upload=upload, by="a test")
    work()
    assert admin_client.post("/stations/new/settings/delete/").url == "/"
    assert not Station.objects.exists()


@pytest.mark.slow
def test_a_chosen_step_falls_on_the_readings(empty_station, submit, admin_client):
    lines = [f"2024-01-01T{hour:02}:{tens}5Z,1" for hour in range(4) for tens in range(6)]
    send(empty_station, "\n".join(["time,air", *lines]).encode())
    submit(DETAILS, step=3600, phase=6360)
    assert Station.objects.values_list("step", "phase", "step_is_fixed").get() == (3600, 300, True)
    page = admin_client.get(f"/admin/stations/station/{empty_station.pk}/change/").text
    assert "phase" not in page.lower() and "[]" not in page


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("", []),
        ("-53.3, 85", [-53.3, 85]),
        ("−40;85 85", [-40, 85]),
        ("-99,-53.3", [-99, -53.3]),
        ("[0]", [0]),
    ],
)
def test_error_codes_are_plain_numbers(typed, numbers):
    assert NumbersField(required=False).clean(typed) == numbers


@pytest.mark.parametrize("typed", ["-53,3", "NAN", "inf", "low"])
def test_doubtful_error_codes_are_refused(typed):
    with pytest.raises(ValidationError):
        NumbersField().clean(typed)


def test_an_experts_error_code_and_new_name_reach_the_results_and_later_files(empty_station, submit, client):
    send(empty_station, FILE)
    client.force_login(make_expert("ana", empty_station))
    submit(sensor_page(empty_station, "air"), client, code="2 m", sentinels="-53.3")
    work()
    assert results(empty_station, "2 m")["flag"].to_list() == [2, 4]
    send(Station.objects.get(), b"time,air\n2024-01-01T02:00Z,2\n")
    assert empty_station.sensors.get().reading_set.count() == 3


@pytest.mark.slow
def test_a_sensor_cannot_take_anothers_name_nor_limits_out_of_order(empty_station, submit):
    send(empty_station, b"time,a,b\n2024-01-01T00:00Z,1,2\n")
    submit(sensor_page(empty_station, "a"), code="c")
    page = sensor_page(empty_station, "b")
    assert "merge them" in submit(page, code="c").text
    assert "still go there" in submit(page, code="a").text
    assert "below the highest" in submit(page, low=70).text
    assert submit(sensor_page(empty_station, "c"), code="a").status_code == 302


def test_a_token_is_shown_once_works_as_shown_and_can_be_revoked(empty_station, submit, admin_client, client):
    page = submit("/stations/new/settings/tokens/add/", name="mast")
    address, header = re.search(r"curl -sS &quot;(.+?)&quot;.+?(Bearer [\w-]+)", page.text, re.S).groups()
    assert "no-store" in page["Cache-Control"]
    assert header[7:] not in admin_client.get("/stations/new/settings/").text
    assert "revoke it first" in submit("/stations/new/settings/tokens/add/", name="mast").text
    assert client.post(address, FILE, "text/csv", headers={"Authorization": header}).status_code == 202
    admin_client.post(f"/stations/new/settings/tokens/{LoggerToken.objects.get().pk}/revoke/")
    assert client.post(address, FILE, "text/csv", headers={"Authorization": header}).status_code == 401


def test_the_admin_adds_a_station_with_plain_error_codes(admin_client):
    counts = {"cleaner-TOTAL_FORMS": 0, "cleaner-INITIAL_FORMS": 0, "sensors-TOTAL_FORMS": 1}
    sensor = {"INITIAL_FORMS": 0, "0-code": "air", "0-low": -60, "0-high": 50, "0-sentinels": "-53.3 0"}
    data = USUAL | counts | {f"sensors-{name}": value for name, value in sensor.items()}
    admin_client.post("/admin/stations/station/add/", data | {"code": "new", "phase": 6360})
    assert Station.objects.values_list("phase", "sensors__sentinels").get() == (0, [-53.3, 0])
