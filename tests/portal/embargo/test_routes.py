"""Every route that the resolver has, for every kind of outsider."""

import io
import re
import zipfile
from itertools import product
from typing import NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from django.contrib.contenttypes.models import ContentType
from django.contrib.messages import get_messages
from django.test import Client
from django.urls import reverse

from cleaning.models import Job
from stations.models import Station
from tests.portal.embargo.secret import CODE, OUTSIDERS, SENSOR, WORD, client_of, secret_beside
from tests.portal.routes import routes

pytestmark = pytest.mark.slow

MISSING, NO_ID = "nothing-here", 999_999
VARYING = re.compile(r'(csrfmiddlewaretoken" value=|"X-CSRFTOKEN"\] = )"\w+"', re.IGNORECASE)
# What a query or a form can name a station by.
NAMING = ("station", "near", "q")
# Where the word is found once the station is public. This shows that the search can find it.
SHOWING = {
    *("overview", "network-calendar", "compare", "network-scores", "download", "model", "jobs", "releases"),
    *("release-index", "upload-detail", "api:stations", "api:releases", "api:job"),
    "admin:stations_station_changelist",
}
ROUTES = [(name, arguments) for name, arguments in routes() if name]


class Site(NamedTuple):
    public: Station
    secret: Station
    ids: dict
    release: dict
    joint: object

    def values(self, name):
        """Arguments that lead to the private station's own things."""
        pk = next((self.ids[start] for start in sorted(self.ids)[::-1] if name.startswith(start)), None)
        return {"code": CODE, "other": CODE, "version": 1, **self.release} | dict.fromkeys(("pk", "id"), pk)


@pytest.fixture
def site(station, settings):
    settings.AXES_ENABLED = False
    ids, release, joint = secret_beside(station)
    return Site(station, Station.objects.get(code=CODE), ids, release, joint)


def address(name, arguments, values):
    found = {key: values[key] for key in arguments}
    assert None not in found.values(), f"Give {name} something of the private station's, in secret.py."
    return reverse(name, kwargs=found)


def text_of(reply):
    body = b"".join(reply.streaming_content) if reply.streaming else reply.content
    if body.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(body))
        body = b"".join(map(archive.read, archive.namelist()))
    headers = {
        name: value for name, value in reply.headers.items() if name not in ("Content-Length", "Expires")
    }
    # A message belongs to this reply, and not to the next page.
    said = [str(message) for message in get_messages(reply.wsgi_request)]
    reply.client.cookies.pop("messages", None)
    return VARYING.sub("", f"{reply.status_code} {headers} {said} {body.decode(errors='replace')}")


def own_addresses(site):
    """Each that leads to the private station, and one like it that leads to nothing."""
    for name, arguments in ROUTES:
        if {"code", "slug"}.intersection(arguments) or name in ("api:job", "release-job"):
            values = site.values(name) | ({"code": site.public.code} if "other" in arguments else {})
            unknown = {"other": MISSING} if "other" in arguments else {"code": MISSING, "slug": MISSING}
            unknown |= {"id": NO_ID} | ({"pk": NO_ID} if name == "release-job" else {})
            yield name, address(name, arguments, values), address(name, arguments, values | unknown)
            if "slug" in arguments:
                joint = values | {"slug": site.joint.slug}
                yield name, address(name, arguments, joint), address(name, arguments, values | unknown)
    plain = (name for name, arguments in ROUTES if not arguments and ":" not in name and name != "logout")
    for name in plain:
        yield name, *(f"{reverse(name)}?{urlencode(dict.fromkeys(NAMING, code))}" for code in (CODE, MISSING))
    for name in (name for name, _ in ROUTES if name.startswith("api:network-download")):
        yield name, *(f"{reverse(name)}?station=ridge&station={code}" for code in (CODE, MISSING))


def other_addresses(site):
    """Every route, without the word: the public station's, with its own ids and with the private one's."""
    public, unnamed = site.public, {"slug": MISSING, "name": "a.csv", "other": MISSING}
    for name, arguments in ROUTES:
        if name.startswith("admin:"):
            yield from admin_addresses(name, arguments, site)
        elif name != "password_reset_confirm":
            values = site.values(name) | unnamed | {"code": public.code}
            query = "?station=ridge" * name.startswith("api:network-download")
            yield name, address(name, arguments, values) + query
    for name, upload in product(("upload-detail", "upload-file"), public.uploads.all()):
        yield name, reverse(name, args=[public.code, upload.pk])
    for job in Job.objects.filter(kind__in=["import", "release", "compare", "lend"]):
        yield "api:job", reverse("api:job", args=[job.pk])
    for campaign in {upload.campaign for upload in site.secret.uploads.exclude(campaign=None)}:
        yield "campaign", campaign.get_absolute_url()
    yield "overview", f"/?only={site.secret.pk}"
    yield "review", f"/review/?episode={site.secret.sensors.get(code=SENSOR).episodes.first().pk}"


def admin_addresses(name, arguments, site):
    kind = ContentType.objects.get_for_model(Station).pk
    values = dict.fromkeys(arguments, site.secret.pk) | {"app_label": "stations", "content_type_id": kind}
    if name != "admin:logout":
        yield name, address(name, arguments, values)


def showing(site, client):
    addresses = list(other_addresses(site))
    return {name for name, to in addresses if WORD in text_of(client.get(to)).lower()}


def post(client, to):
    """With its query as the form too."""
    return client.post(to, parse_qs(urlsplit(to).query))


@pytest.mark.parametrize("role", OUTSIDERS)
def test_no_reply_to_an_outsider_has_a_word_of_it_or_differs_from_that_for_no_station(site, role):
    client = client_of(role, site.public, site.secret)
    assert showing(site, client) == set()
    for (name, real, missing), method in product(own_addresses(site), (Client.get, post)):
        theirs, nobodys = text_of(method(client, real)), text_of(method(client, missing))
        # A reply may repeat what it was asked.
        for asked, other in zip(re.split("[/=&]", real), re.split("[/=&]", missing), strict=True):
            nobodys = nobodys.replace(other, asked)
        assert theirs == nobodys, (name, real, method.__name__)


def test_the_search_finds_the_word_once_the_station_is_public(site):
    Station.objects.update(public=True)
    assert showing(site, client_of("staff", site.public, site.secret)) >= SHOWING


@pytest.mark.parametrize("role", ["its expert", "administrator"])
def test_its_own_people_reach_it_everywhere_and_no_shared_cache_keeps_that(site, role):
    client = client_of(role, site.public, site.secret)
    for name, real, _ in own_addresses(site):
        if name not in ("release-job", "health", "icon") and site.joint.slug not in real:
            reply = client.get(real)
            assert reply.status_code in (200, 302, 403, 405), real
            assert reply.status_code != 200 or re.search("private|no-store", reply["Cache-Control"]), real
    assert showing(site, client) >= {"overview", "network-calendar", "compare", "network-scores", "model"}
