from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from cleaning import queue
from cleaning.models import Job
from portal.access import ExpertRequest, own_station, stations_of, visible_jobs
from portal.workbench.replies import back

JOBS_A_PAGE = 50


@login_required
def listing(request: ExpertRequest) -> HttpResponse:
    jobs = visible_jobs(request.user).filter(station__in=stations_of(request.user))
    jobs = jobs.select_related("station", "upload__station")
    failed_first = jobs.alias(failed=Q(status=Job.Status.FAILED)).order_by("-failed", "-pk")
    page = Paginator(failed_first, JOBS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "workbench/jobs.html", {"page": page})


@login_required
@require_POST
def retry(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    queue.retry(get_object_or_404(visible_jobs(request.user), station=own_station(request, code), pk=pk))
    messages.success(request, "The job is being tried again.")
    return back(request, "jobs")
