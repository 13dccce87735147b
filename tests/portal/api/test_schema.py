"""The OpenAPI schema is valid and true, and its page needs no other site."""

import re

import pytest
from django.contrib.staticfiles import finders
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import call_command
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from cleaning.labels import editing
from cleaning.labels.reviews import mark_reviewed
from cleaning.models import Job, Label, Review
from portal.exports.selection import Selection
from portal.releases.publishing import publish
from tests.network import at, work
from tests.portal.api.test_access import basic
from tests.portal.exports.test_conformance import needs

EXAMPLES = 20


def test_the_schema_is_valid_and_made_without_guessing(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yaml")
    assert "/api/v1/stations/{code}/download.nc:" in (tmp_path / "schema.yaml").read_text()


def test_the_docs_page_uses_only_this_sites_files(client, db):
    page = client.get("/api/v1/docs/").text
    addresses = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "<script>" not in page
    assert len(addresses) > 2
    for address in addresses:
        if address.startswith("/static/"):
            assert finders.find(address.removeprefix("/static/")), address
        else:
            assert address.startswith("/api/v1/docs/")
            assert '"validatorUrl": null' in client.get(address).text


@pytest.fixture
def application(station, expert):
    """The site with one of everything to show, kept inside the test's transaction."""
    low, middle, _ = station.sensors.all()
    editing.add(station, [Label(sensor=low, partner=middle, start=at(5), end=at(9), grade="bad")], expert)
    mark_reviewed(Review(station=station, start=at(0), end=at(1400)), expert)
    work()
    publish(Selection(station, [low], end=at(9)), "First", "", expert, "http://localhost")
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_schemathesis_finds_no_server_error_or_mismatch(application):
    schemathesis = needs("schemathesis")
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", application)
    checks = [
        schemathesis.checks.not_a_server_error,
        schemathesis.checks.status_code_conformance,
        schemathesis.checks.content_type_conformance,
        schemathesis.checks.response_schema_conformance,
    ]
    real = {"code": "ridge", "name": "0.dat", "id": Job.objects.get(kind="import").pk}
    headers = {"Authorization": basic("expert"), "Accept-Encoding": "identity"}  # nothing unzips in process
    bodies = {
        "labels": {"sensor": "low", "start": "2024-01-11", "end": "2024-01-12"},
        "events": {"kind": "visited", "time": "2024-01-11"},
        "corrections": {
            "sensor": "low",
            "kind": "offset",
            "start": "2024-01-13",
            "end": "2024-01-14",
            "offset": 1,
        },
        "readings": {"readings": [{"time": "2024-04-19T00:00:00Z", "sensor": "low", "value": 1}]},
    }

    def status_of(case):
        case.path_parameters = {name: real[name] for name in case.path_parameters or {}}
        return case.call_and_validate(headers=headers, checks=checks).status_code

    for operation in (result.ok() for result in schema.get_all_operations()):
        path = {parameter.name: real[parameter.name] for parameter in operation.path_parameters}
        taken = {parameter.name for parameter in operation.query}
        query = {name: value for name, value in {"limit": 50, "station": ["ridge"]}.items() if name in taken}
        sound = {"path_parameters": path, "query": query}
        if operation.method in ("post", "put"):
            body = bodies.get(operation.path.split("/")[-2])
            sound |= {
                "body": body or b"a",
                "media_type": "application/json" if body else "application/octet-stream",
            }
        # Random input is mostly refused, so each route is also seen to succeed.
        assert status_of(operation.Case(**sound)) < 300, operation.label
        if operation.path.endswith("series/"):
            assert status_of(operation.Case(**sound | {"query": {"resolution": "month"}})) == 200
            wide = {"layout": "wide", "local_time": "true", "limit": 5}
            assert status_of(operation.Case(**sound | {"query": wide})) == 200
        modes = schemathesis.GenerationMode
        fuzz(st.one_of(operation.as_strategy(generation_mode=mode) for mode in modes), status_of)


def fuzz(cases, call):
    @given(cases)
    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    def run(case):
        call(case)

    run()
