"""Every route of the site against every role. The API has its own such test, and so has the embargo."""

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from cleaning import queue
from cleaning.models import Correction, Job
from stations.models import Station
from tests.events import log
from tests.network import at, label, make_expert, review
from tests.portal.routes import routes
from tests.portal.test_workbench import answer_list

ANYONE, EXPERTS, ASSIGNED, ADMINISTRATORS = range(4)
ROLES = {"anonymous": ANYONE, "elsewhere": EXPERTS, "assigned": ASSIGNED, "administrator": ADMINISTRATORS}
ROUTES = {
    ANYONE: "overview station chart calendar model scores labels labels-export"
    " network-calendar compare network-scores download health icon first-run"
    " field-log corrections correction",
    EXPERTS: "review settle-small undo upload streams jobs subscriptions"
    " password_change password_change_done profile field-log-import field-log-undo",
    ASSIGNED: "retrain use-version label-add labels-import label-edit review-add review-reopen settle"
    " upload-detail upload-file upload-withdraw job-retry exclude-reference allow-reference"
    " stream campaign station-settings sensor-edit field-log-add field-log-edit"
    " correction-add correction-accept correction-edit",
    ADMINISTRATORS: "admin:index admin:cleaning_webhook_add admin:stations_loggertoken_add"
    " admin:auth_user_add admin:stations_station_add station-add station-edit station-experts"
    " station-delete sensor-merge token-add token-revoke people person-add person-edit person-link",
}
TESTED_ELSEWHERE = ("login", "logout", "password_reset", "release", "admin:", "api:")


def test_no_route_is_left_out_of_this_test():
    named = {name for name, _ in routes() if name and not name.startswith(TESTED_ELSEWHERE)}
    assert named == {name for names in ROUTES.values() for name in names.split() if ":" not in name}


@pytest.mark.parametrize("role", ROLES)
def test_each_route_admits_only_its_roles(station, client, role):
    users = {
        "elsewhere": make_expert("elsewhere", Station.objects.create(code="other", name="Other")),
        "assigned": make_expert("assigned", station),
        "administrator": User.objects.create_superuser("administrator"),
    }
    if role in users:
        client.force_login(users[role])
    ids = {
        "label": label(station, "low", slice(1, 2)).pk,
        "review": review(station, slice(1, 2)).pk,
        "upload": station.uploads.get().pk,
        "stream": station.streams.create(serial="1001").pk,
        "campaign": users["assigned"].campaigns.create().pk,
        "sensor": station.sensors.first().pk,
        "token": station.tokens.create(name="mast").pk,
        "person": users["elsewhere"].pk,
        "field": log(station, "visited", at(1)).pk,
        "correction": Correction.objects.create(
            sensor=station.sensors.first(), kind="offset", offset=1, start=at(1)
        ).pk,
        "job": queue.enqueue(Job.Kind.CLEAN, station).pk,
    }
    arguments = dict(routes())
    for needed, names in ROUTES.items():
        for name in names.split():
            values = {"code": station.code, "other": "other", "version": 1, "pk": ids.get(name.split("-")[0])}
            address = reverse(name, kwargs={key: values[key] for key in arguments.get(name, ())})
            for reply in (client.get(address), client.post(address)):
                is_refused = reply.status_code == 403 or "/login/" in reply.get("Location", "")
                assert reply.status_code not in (404, 500), name
                assert reply.status_code == 405 or is_refused == (ROLES[role] < needed), name


def test_an_expert_cannot_reach_another_stations_things_through_their_own(station, client):
    client.force_login(make_expert("elsewhere", Station.objects.create(code="other", name="Other")))
    theirs = label(station, "low", slice(1, 2))
    assert client.get(f"/stations/other/labels/{theirs.pk}/").status_code == 404
    assert client.get(f"/stations/other/uploads/{station.uploads.get().pk}/file/").status_code == 404
    stream = station.streams.create(serial="1001")
    assert client.post(f"/stations/other/streams/{stream.pk}/", {"action": "ignore"}).status_code == 404
    assert "1001" not in client.get("/upload/loggers/").text.partition("<main")[2]
    span = {"start": "2024-02-01", "end": "2024-02-02", "grade": "bad", "sensors": theirs.sensor_id}
    assert client.post("/stations/other/labels/add/", span).status_code == 400
    assert client.get("/review/?station=ridge").context["episode"] is None
    answer_list(client, "/review/bulk/", {"below": 1e9}, action="reject")
    assert theirs.sensor.labels.count() == 1


@pytest.mark.slow
def test_no_id_under_an_experts_own_station_reaches_anothers_thing(station, client):
    other = Station.objects.create(code="other", name="Other")
    sensor = station.sensors.first()
    ids = {
        "label": label(station, "low", slice(1, 2)).pk,
        "review": review(station, slice(1, 2)).pk,
        "upload": station.uploads.get().pk,
        "stream": station.streams.create(serial="1001").pk,
        "sensor": sensor.pk,
        "token": station.tokens.create(name="mast").pk,
        "field": log(station, "visited", at(1)).pk,
        "correction": sensor.corrections.create(kind="offset", offset=1, start=at(1)).pk,
        "job": queue.enqueue(Job.Kind.CLEAN, station).pk,
    }
    by_id = [name for name, arguments in routes() if {"code", "pk"} == set(arguments)]
    for user in (make_expert("elsewhere", other), User.objects.create_superuser("administrator")):
        client.force_login(user)
        for name in by_id:
            address = reverse(name, args=["other", ids[name.split("-")[0]]])
            assert client.post(address, {"remove": ""}).status_code in (403, 404, 405), name
            assert client.get(address).status_code in (403, 404, 405), name
    for path, field in {"field-log/add": "sensor", "settle": "sensor", "corrections/add": "sensors"}.items():
        form = client.post(f"/stations/other/{path}/", {field: sensor.pk}).context["form"]
        assert form.has_error(field, "invalid_choice"), path
