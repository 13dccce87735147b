"""The pages that lead to a release: the form, its preview, and the job's progress."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from cleaning.models import Job
from portal.access import ExpertRequest, own_station, stations_of, visible_jobs
from portal.exports.citation import site_address
from portal.exports.credit import LICENCES
from portal.releases.cautions import cautions
from portal.releases.editions import NotPublishedError, edition_of
from portal.releases.forms import ReleaseForm
from portal.releases.job import order


@login_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def new(request: ExpertRequest, code: str = "") -> HttpResponse:
    if request.method != "POST":
        return form_page(request, ReleaseForm(request.user, initial=initial(request)))
    data = request.POST.copy()
    if code:
        data["station"] = own_station(request, code).code
    form = ReleaseForm(request.user, data)
    if form.is_valid() and "change" not in data:
        try:
            return preview_or_order(request, form)
        except NotPublishedError as refusal:
            form.add_error(None, f"{refusal.station}: {refusal}" if refusal.station else str(refusal))
    return form_page(request, form)


def initial(request: ExpertRequest) -> dict[str, Any]:
    """What was typed for an attempt that came to nothing, or else the station that was come from."""
    number = request.GET.get("again", "")
    job = own_jobs(request).filter(pk=number).first() if number.isdecimal() and len(number) < 10 else None
    if job is None:
        return {"station": request.GET.getlist("station")}
    draft = job.arguments["draft"]
    stations = stations_of(request.user).filter(pk__in=draft["stations"])
    return draft | draft["chosen"] | {"station": stations, "description": draft["abstract"]}


def form_page(request: ExpertRequest, form: ReleaseForm) -> HttpResponse:
    return render(request, "releases/new.html", {"form": form, "licences": LICENCES})


def preview_or_order(request: ExpertRequest, form: ReleaseForm) -> HttpResponse:
    """Only the preview has the button that publishes, and it has no field in which to press Enter."""
    draft = form.draft(site_address(request))
    release, metadata = edition_of(draft)
    if "publish" in request.POST:
        return redirect("release-job", order(draft, release.station).pk)
    context = {"form": form, "release": release, "metadata": metadata, "cautions": list(cautions(metadata))}
    return render(request, "releases/preview.html", context | {"stations": metadata.stations})


def own_jobs(request: ExpertRequest) -> QuerySet[Job]:
    jobs = visible_jobs(request.user).filter(kind=Job.Kind.RELEASE, station__in=stations_of(request.user))
    return jobs.filter(arguments__draft__user=request.user.pk)


@login_required
@never_cache
@require_safe
def progress(request: ExpertRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(own_jobs(request), pk=pk)
    if job.status == Job.Status.DONE:
        return redirect(job.message)
    return render(request, "releases/job.html", {"job": job})
