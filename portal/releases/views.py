from typing import cast

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_safe

from portal.access import ExpertRequest, is_expert_for, own_station, visible_station
from portal.exports.formats import FORMATS
from portal.models import Release
from portal.releases import publishing
from portal.releases.forms import ReleaseForm
from stations.models import Station

FOR_EVER = "public, max-age=31536000, immutable"


@require_http_methods(["GET", "HEAD", "POST"])
def releases(request: HttpRequest, code: str) -> HttpResponseBase:
    if request.method == "POST":
        return publish(cast(ExpertRequest, request), code)
    station = visible_station(request, code)
    return listing(request, station, ReleaseForm(station) if is_expert_for(request.user, station) else None)


@login_required
def publish(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = ReleaseForm(station, request.POST)
    if form.is_valid():
        name, description = form.cleaned_data["name"], form.cleaned_data["description"]
        site_url = request.build_absolute_uri("/").rstrip("/")
        try:
            return redirect(publishing.publish(form.selection(), name, description, request.user, site_url))
        except publishing.NotPublishedError as refusal:
            form.add_error(None, str(refusal))
    return listing(request, station, form)


def listing(request: HttpRequest, station: Station, form: ReleaseForm | None) -> HttpResponse:
    context = {"station": station, "tab": "releases", "releases": station.releases.all(), "form": form}
    return render(request, "releases/list.html", context)


@require_safe
def release(request: HttpRequest, slug: str) -> HttpResponse:
    found = get_object_or_404(Release, slug=slug)
    files = [(FORMATS[file.extension].name, file) for file in found.files.all()]
    context = {"station": found.station, "release": found, "files": files}
    return render(request, "releases/detail.html", context)


@require_safe
def checksums(request: HttpRequest, slug: str) -> HttpResponse:
    """In the form that `sha256sum --check` reads."""
    lines = (f"{file.sha256}  {file.name}\n" for file in get_object_or_404(Release, slug=slug).files.all())
    return HttpResponse("".join(lines), "text/plain", headers={"Cache-Control": FOR_EVER})


@require_safe
def release_file(request: HttpRequest, slug: str, name: str) -> HttpResponseBase:
    file = {file.name: file for file in get_object_or_404(Release, slug=slug).files.all()}.get(name)
    if file is None:
        raise Http404("This release has no such file.")
    etag = f'"{file.sha256}"'
    response = get_conditional_response(request, etag) or StreamingHttpResponse(
        () if request.method == "HEAD" else publishing.content(file),
        FORMATS[file.extension].content_type,
        headers={"Content-Length": file.size, "Content-Disposition": content_disposition_header(True, name)},
    )
    response["ETag"], response["Cache-Control"] = etag, FOR_EVER
    return response
