"""A release's page, where its DOI is added and it is marked as superseded."""

from typing import Any, cast

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST, require_safe

from portal.access import ExpertRequest
from portal.exports import schema_org
from portal.exports.citation import site_address
from portal.exports.formats import FORMATS
from portal.models import Release
from portal.releases.access import may_amend, visible_release, visible_releases, visible_successor
from portal.releases.forms import DoiForm, SupersedeForm
from stations.clock import stamp


@require_safe
@cache_control(private=True)
def release(request: HttpRequest, slug: str) -> HttpResponse:
    return page(request, visible_release(request, slug))


def page(request: HttpRequest, found: Release, **posted: Any) -> HttpResponse:
    context = {
        "release": found,
        "stations": found.stations.all(),
        "files": [(FORMATS[file.extension].name, file) for file in found.files.all()],
        "successor": visible_successor(request.user, found),
        "predecessors": visible_releases(request.user).filter(superseded_by=found),
        "dataset": schema_org.script(dataset(found, site_address(request))),
    }
    if may_amend(request.user, found):
        context |= {
            "doi_form": DoiForm(found),
            "supersede_form": SupersedeForm(found, cast(User, request.user)),
        }
    return render(request, "releases/detail.html", context | posted)


def dataset(found: Release, site_url: str) -> dict[str, Any]:
    texts = [found.description, found.metadata["disclaimer"]]
    common = schema_org.dataset(list(found.stations.all()), texts, found.licence, site_url)
    return common | {
        "name": found.heading,
        "version": found.name,
        "url": site_url + found.get_absolute_url(),
        "identifier": found.doi_address,
        "creator": [schema_org.creator(author) for author in found.author_list] or common["creator"],
        "creditText": found.citation,
        "datePublished": stamp(found.created_at),
        "temporalCoverage": schema_org.interval(found.start, found.end),
        "creativeWorkStatus": "Superseded" if found.superseded_at else "Published",
        "distribution": [
            schema_org.download(file.extension, site_url + file.get_absolute_url()) | {"sha256": file.sha256}
            for file in found.files.all()
        ],
    }


def own_release(request: ExpertRequest, slug: str) -> Release:
    found = visible_release(request, slug)
    if not may_amend(request.user, found):
        raise PermissionDenied("You are not assigned to every station of this release.")
    return found


@login_required
@require_POST
def set_doi(request: ExpertRequest, slug: str) -> HttpResponse:
    found = own_release(request, slug)
    form = DoiForm(found, request.POST)
    if not form.is_valid():
        return page(request, found, doi_form=form)
    form.save()
    return redirect(found)


@login_required
@require_POST
def supersede(request: ExpertRequest, slug: str) -> HttpResponse:
    found = own_release(request, slug)
    form = SupersedeForm(found, request.user, request.POST)
    if "unmark" in request.POST:
        found.mark_superseded(None, "")
    elif form.is_valid():
        form.save()
    else:
        return page(request, found, supersede_form=form)
    return redirect(found)
