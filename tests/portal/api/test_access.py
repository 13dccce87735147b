"""Every route against every role."""

import base64

import pytest
from django.contrib.auth.models import User
from django.test import Client

from cleaning import queue
from cleaning.jobs import importing
from cleaning.models import Job, Label
from portal.api.urls import of_a_station
from stations.formats import ReadOptions
from stations.models import LoggerToken, Upload
from tests.network import PASSWORD, make_expert

RIDGE = "/api/v1/stations/ridge/"
LABEL = {"sensor": "low", "start": "2024-01-11", "end": "2024-01-11"}
BATCH = [{"time": "2024-04-19T00:00:00Z", "sensor": "low", "value": 1}]
# What each role gets on sending readings, and on sending a label.
ROLES = {
    "anonymous": (401, 401),
    "unknown token": (401, 401),
    "wrong password": (401, 401),
    "inactive expert": (401, 401),
    "another station's token": (403, 403),
    "another station's expert": (403, 403),
    "unassigned staff": (403, 403),
    "bearer token": (202, 403),
    "token": (202, 403),
    "token as password": (202, 403),
    "another station's token as password": (403, 403),
    "expert by password": (202, 201),
    "expert by session": (202, 201),
    "administrator": (202, 201),
}


def basic(name, password=PASSWORD):
    return f"Basic {base64.b64encode(f'{name}:{password}'.encode()).decode()}"


def client_for(role, station, other):
    expert = make_expert("expert", station)
    User.objects.filter(pk=expert.pk).update(is_active=role != "inactive expert")
    own, foreign = (LoggerToken(station=owner, name="logger").issue() for owner in (station, other))
    headers = {
        "unknown token": "Bearer guess",
        "wrong password": basic("expert", "guess"),
        "inactive expert": basic("expert"),
        "another station's token": f"Bearer {foreign}",
        "bearer token": f"Bearer {own}",
        "token": f"Token {own}",
        "token as password": basic("anything", own),
        "another station's token as password": basic("logger", foreign),
        "expert by password": basic("expert"),
    }
    sessions = {
        "another station's expert": make_expert("neighbour", other),
        "unassigned staff": User.objects.create_user("staff", is_staff=True),
        "expert by session": expert,
        "administrator": User.objects.create_superuser("admin"),
    }
    client = Client(headers={"Authorization": headers[role]} if role in headers else {})
    if role in sessions:
        client.force_login(sessions[role])
    return client


@pytest.mark.parametrize("role", ROLES)
def test_each_role_writes_only_what_it_may(station, empty_station, role):
    client, (sending, labelling) = client_for(role, station, empty_station), ROLES[role]
    uploads_before = Upload.objects.count()
    assert client.post(f"{RIDGE}readings/", BATCH, "application/json").status_code == sending
    assert client.post(f"{RIDGE}uploads/", "time,low\n", "text/csv").status_code == sending
    assert client.put(f"{RIDGE}uploads/0.dat", "time,low\n", "text/csv").status_code == sending
    assert client.post(f"{RIDGE}labels/", LABEL, "application/json").status_code == labelling
    assert Upload.objects.count() - uploads_before == (3 if sending == 202 else 0)
    assert Label.objects.exists() == (labelling == 201)


@pytest.mark.parametrize("role", ROLES)
def test_each_role_sees_only_the_jobs_that_it_may(station, empty_station, role):
    client, (sending, labelling) = client_for(role, station, empty_station), ROLES[role]
    imported = importing.accept(station, "a.csv", b"time,low\n", ReadOptions())
    training, alert = (queue.enqueue(kind, station) for kind in (Job.Kind.TRAIN, Job.Kind.ALERT))
    found = [client.get(f"/api/v1/jobs/{job.pk}/").status_code for job in (imported, training, alert)]
    assert found == [
        200 if sending == 202 else sending,
        200 if labelling == 201 else labelling,
        401 if sending == 401 else 404,
    ]


@pytest.mark.parametrize("role", ROLES)
def test_every_role_reads_everything_else(station, empty_station, role):
    client = client_for(role, station, empty_station)
    sending = ("readings", "uploads", "named-upload")
    public = [f"stations/new/{route.pattern}" for route in of_a_station if route.name not in sending]
    for path in ("", "stations/", "docs/", *public):
        assert client.get(f"/api/v1/{path}").status_code == 200, path
    for method in (client.put, client.patch, client.delete):
        assert method(f"{RIDGE}labels/").status_code == 405


def test_guessing_passwords_locks_out_the_api_and_the_login_page(client, expert, settings):
    def post(password):
        headers = {"Authorization": basic("expert", password)}
        return client.post(f"{RIDGE}labels/", LABEL, "application/json", headers=headers)

    assert [post("guess").status_code for _ in range(settings.AXES_FAILURE_LIMIT)] == [401] * 4 + [429]
    assert "Too many failed logins" in post(PASSWORD).json()["detail"]
    assert client.post("/accounts/login/", {"username": "expert", "password": PASSWORD}).status_code == 429
    assert not Label.objects.exists()


@pytest.mark.parametrize("header", [basic("a\0b"), basic("x" * 500), "Basic !", "Bearer", "Bearer é"])
def test_malformed_credentials_are_refused(client, station, header):
    assert client.post(f"{RIDGE}readings/", headers={"Authorization": header}).status_code == 401


@pytest.mark.parametrize("content_type", ["text/csv", "application/x-www-form-urlencoded"])
def test_a_session_needs_its_csrf_token(expert, content_type):
    client = Client(enforce_csrf_checks=True)
    client.force_login(expert)
    client.cookies["csrftoken"] = token = "a" * 32
    assert client.post(f"{RIDGE}uploads/", "time,low\n", content_type).status_code == 403
    headers = {"X-CSRFToken": token}
    assert client.post(f"{RIDGE}uploads/", "time,low\n", content_type, headers=headers).status_code == 202
