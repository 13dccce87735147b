"""The lists of releases, and their files."""

from typing import cast

from django.contrib.auth.models import AnonymousUser
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_http_methods, require_safe

from cleaning.models import Job
from portal.access import ExpertRequest, stations_of, visible_station
from portal.api.authentication import password_user
from portal.exports.formats import FORMATS
from portal.models import Release
from portal.releases import making, publishing
from portal.releases.access import visible_releases

FOR_EVER = "public, max-age=31536000, immutable"


@require_safe
@cache_control(private=True)
def index(request: HttpRequest) -> HttpResponse:
    context = {"releases": visible_releases(request.user), "may_publish": stations_of(request.user).exists()}
    return render(request, "releases/index.html", context | {"jobs": unfinished(request)})


@require_http_methods(["GET", "HEAD", "POST"])
@cache_control(private=True)
def releases(request: HttpRequest, code: str) -> HttpResponseBase:
    if request.method == "POST":
        return making.new(cast(ExpertRequest, request), code)
    station = visible_station(request, code)
    found = visible_releases(request.user).filter(stations=station)
    context = {"station": station, "tab": "releases", "releases": found, "jobs": unfinished(request)}
    return render(request, "releases/list.html", context)


def unfinished(request: HttpRequest) -> list[Job]:
    if not request.user.is_authenticated:
        return []
    return list(making.own_jobs(cast(ExpertRequest, request)).filter(status__in=Job.UNFINISHED))


def release_to_fetch(request: HttpRequest, slug: str) -> Release:
    """A public one needs no session. A script has none, so it may give a password as it does to the API."""
    found = visible_releases(AnonymousUser()).filter(slug=slug).first()
    found = found or visible_releases(request.user).filter(slug=slug).first()
    return found or get_object_or_404(visible_releases(password_user(request)), slug=slug)


def caching(release: Release) -> str:
    return FOR_EVER if release.is_public else "private, no-cache"


@require_safe
def checksums(request: HttpRequest, slug: str) -> HttpResponse:
    """In the form that `sha256sum --check` reads."""
    release = release_to_fetch(request, slug)
    lines = (f"{file.sha256}  {file.name}\n" for file in release.files.all())
    return HttpResponse("".join(lines), "text/plain", headers={"Cache-Control": caching(release)})


@require_safe
def release_file(request: HttpRequest, slug: str, name: str) -> HttpResponseBase:
    release = release_to_fetch(request, slug)
    file = {file.name: file for file in release.files.all()}.get(name)
    if file is None:
        raise Http404("This release has no such file.")
    etag = f'"{file.sha256}"'
    response = get_conditional_response(request, etag) or StreamingHttpResponse(
        () if request.method == "HEAD" else publishing.content(file),
        FORMATS[file.extension].content_type,
        headers={"Content-Length": file.size, "Content-Disposition": content_disposition_header(True, name)},
    )
    response["ETag"], response["Cache-Control"] = etag, caching(release)
    return response
