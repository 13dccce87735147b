"""Uploading a logger file: choose it, check the preview, import, and withdraw it if it was wrong."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from cleaning import queue
from cleaning.jobs import importing
from cleaning.labels.editing import name_of
from cleaning.models import Job
from portal.access import ExpertRequest, own_station, stations_of
from portal.workbench import campaign
from portal.workbench.campaign_table import may_add_stations
from portal.workbench.preview import OptionsForm, preview
from portal.workbench.shared_files import report_for, require_whole_file
from stations import uploads
from stations.embargo import already_public
from stations.formats import LARGEST_FILE, ReadOptions, UnreadableError, members
from stations.models import Station, Upload
from stations.streams.matching import station_knowing

UPLOADS_A_PAGE = 25
MOST_FILES = 100
LIMITS = f"{MOST_FILES} files and {LARGEST_FILE // 1024**2} MB"
OPEN_TO_ANSWERS = (Upload.Status.DRAFT, Upload.Status.REFUSED)


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[tuple[str, bytes]]:
        """Each file's name and bytes, with archives of several files unpacked."""
        files: list[tuple[str, bytes]] = []
        for sent in data or [None]:
            name, content = super().clean(sent, initial).name, sent.read()
            try:
                inside = members(content, name)
            except UnreadableError as refusal:
                raise forms.ValidationError(str(refusal)) from None
            files += inside if len(inside) > 1 else [(name, content)]
            if len(files) > MOST_FILES or sum(len(content) for _, content in files) > LARGEST_FILE:
                raise forms.ValidationError(f"The limit is {LIMITS} at once, unpacked: split them.")
        return files


class FileForm(forms.Form):
    file = FilesField(
        label="Files",
        widget=FilesInput({"data-largest": LARGEST_FILE, "data-most": MOST_FILES}),
        help_text=f"Drop one, many or a zip here, as the loggers' software wrote them: up to {LIMITS}.",
    )
    station = forms.ModelChoiceField(
        Station.objects.none(), required=False, to_field_name="code", empty_label="Find it from each file"
    )
    private = forms.BooleanField(
        required=False,
        label="New stations start private",
        help_text="Only their experts and the administrators will see them.",
    )

    def clean(self) -> None:
        station = self.cleaned_data.get("station")
        if self.cleaned_data.get("private") and station and station.public:
            self.add_error("private", already_public([station]))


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
    if not may_add_stations(request.user):
        del form.fields["private"]
    can_upload = stations.exists() or may_add_stations(request.user)
    if can_upload and form.is_valid():
        station, files = form.cleaned_data["station"], form.cleaned_data["file"]
        if not station and not may_add_stations(request.user) and stations.count() == 1:
            station = stations.get()
        if not station or len(files) > 1:
            return redirect(
                campaign.begin(request.user, station, files, form.cleaned_data.get("private", False))
            )
        fields = {"status": Upload.Status.DRAFT, "created_by": request.user, "sender": name_of(request.user)}
        name, data = files[0]
        return redirect(uploads.keep(station, name, data, ReadOptions(), attended=True, **fields))
    recent = Upload.objects.filter(station__in=stations).select_related("station")
    page = Paginator(recent, UPLOADS_A_PAGE).get_page(request.GET.get("page"))
    unfinished = request.user.campaigns.annotate(left=Count("files")).filter(left__gt=0, uploads=None)
    context = {"form": form, "page": page, "can_upload": can_upload, "unfinished": unfinished}
    return render(request, "workbench/upload.html", context)


@login_required
def detail(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    upload = own_upload(request, code, pk)
    if upload.status in OPEN_TO_ANSWERS:
        require_whole_file(request.user, upload)
        return answer(request, upload)
    following = upload.station.jobs.exclude(kind__in=[Job.Kind.ALERT, Job.Kind.SCORE, Job.Kind.LEND])
    context = {
        "upload": upload,
        "report": report_for(request.user, upload),
        "job": upload.jobs.first(),
        "busy": following.filter(status__in=Job.UNFINISHED).order_by("status", "pk").first(),
    }
    return render(request, "workbench/imported.html", context)


def answer(request: ExpertRequest, upload: Upload) -> HttpResponse:
    form = OptionsForm(request.POST, label_suffix="")
    upload.attended = True
    if request.method == "POST" and form.is_valid():
        form.apply(upload, request.POST)
    shown = preview(upload)
    if "import" in request.POST and not shown.refusal and not form.errors:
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
    form.asked = shown.asked
    others = list(stations_of(request.user))
    home = shown.file and station_knowing(shown.file.origin, others, upload.station)
    context = {"upload": upload, "form": form, "preview": shown, "home": home != upload.station and home}
    return render(request, "workbench/preview.html", context)


@login_required
def original(request: ExpertRequest, code: str, pk: int) -> StreamingHttpResponse:
    upload = own_upload(request, code, pk)
    require_whole_file(request.user, upload)
    disposition = content_disposition_header(True, upload.name.rpartition("/")[2])
    headers = {"Content-Length": upload.size, "Content-Disposition": disposition}
    return StreamingHttpResponse(uploads.pieces(upload), "application/octet-stream", headers=headers)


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
