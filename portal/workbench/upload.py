"""Uploading a logger file: choose it, check the preview, import, and withdraw it if it was wrong."""

from io import BytesIO

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cleaning import queue
from cleaning.jobs import importing
from cleaning.labels.editing import name_of
from cleaning.models import Job
from portal.access import ExpertRequest, own_station, stations_of
from portal.workbench.preview import OptionsForm, preview
from stations import uploads
from stations.formats import LARGEST_FILE, ReadOptions, UnreadableError
from stations.models import Station, Upload
from stations.report import ImportReport

UPLOADS_A_PAGE = 25
OPEN_TO_ANSWERS = (Upload.Status.DRAFT, Upload.Status.REFUSED)


class FileForm(forms.Form):
    station = forms.ModelChoiceField(Station.objects.none(), to_field_name="code", empty_label=None)
    file = forms.FileField(
        widget=forms.FileInput({"data-largest": LARGEST_FILE}),
        help_text=f"As the logger or its software wrote it, up to {LARGEST_FILE // 1024**2} MB.",
    )


@login_required
def start(request: ExpertRequest) -> HttpResponse:
    stations = stations_of(request.user)
    form = FileForm(
        request.POST or None,
        request.FILES or None,
        initial={"station": request.GET.get("station")},
        label_suffix="",
    )
    form.fields["station"].queryset = stations  # type: ignore[attr-defined]
    if form.is_valid():
        station, file = form.cleaned_data["station"], form.cleaned_data["file"]
        fields = {"status": Upload.Status.DRAFT, "created_by": request.user, "sender": name_of(request.user)}
        try:
            return redirect(uploads.keep(station, file.name, file.read(), ReadOptions(), **fields))
        except UnreadableError as refusal:
            form.add_error("file", str(refusal))
    recent = Upload.objects.filter(station__in=stations).select_related("station")
    page = Paginator(recent, UPLOADS_A_PAGE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "has_stations": stations.exists()}
    return render(request, "workbench/upload.html", context)


@login_required
def detail(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    upload = own_upload(request, code, pk)
    if upload.status in OPEN_TO_ANSWERS:
        return answer(request, upload)
    following = upload.station.jobs.exclude(kind__in=[Job.Kind.ALERT, Job.Kind.SCORE, Job.Kind.LEND])
    context = {
        "upload": upload,
        "report": ImportReport(**upload.report) if upload.report else None,
        "job": upload.jobs.first(),
        "busy": following.filter(status__in=Job.UNFINISHED).order_by("status", "pk").first(),
    }
    return render(request, "workbench/imported.html", context)


def answer(request: ExpertRequest, upload: Upload) -> HttpResponse:
    form = OptionsForm(request.POST, label_suffix="")
    if request.method == "POST" and form.is_valid():
        form.apply(upload, request.POST)
    shown = preview(upload)
    if "import" in request.POST and shown.file and not form.errors:
        with transaction.atomic():
            # Only one of two clicks finds it still open.
            if Upload.objects.filter(pk=upload.pk, status__in=OPEN_TO_ANSWERS).update(status="waiting"):
                upload.status, upload.report, upload.teaches = Upload.Status.WAITING, {}, True
                upload.save()
                importing.start_import(upload)
        return redirect(upload)
    if request.method != "POST" or not form.errors:
        settled = {"flag_credit": upload.flag_credit, "trust_clock": upload.trust_clock}
        extra = {} if shown.file else {"extra": request.POST.get("extra", "")}
        form = OptionsForm(initial=upload.options | settled | extra, label_suffix="")
    return render(request, "workbench/preview.html", {"upload": upload, "form": form, "preview": shown})


@login_required
def original(request: ExpertRequest, code: str, pk: int) -> FileResponse:
    upload = own_upload(request, code, pk)
    content = BytesIO(uploads.content(upload))
    return FileResponse(
        content, as_attachment=True, filename=upload.name, content_type="application/octet-stream"
    )


@login_required
@require_POST
def withdraw(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    upload = own_upload(request, code, pk)
    if upload.can_be_withdrawn:
        queue.enqueue(Job.Kind.WITHDRAW, upload.station, upload=upload, by=name_of(request.user))
    else:
        messages.error(request, "This upload has no readings in use.")
    return redirect(upload)


def own_upload(request: ExpertRequest, code: str, pk: int) -> Upload:
    return get_object_or_404(own_station(request, code).uploads, pk=pk)
