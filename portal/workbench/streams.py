"""A station's loggers and tables, and the expert's decision on one that is held."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cleaning.jobs import deciding, importing
from portal.access import ExpertRequest, own_station, stations_of
from portal.workbench.preview import Preview, preview, sensor_code
from portal.workbench.shared_files import require_whole_file
from stations.formats.table import quoted
from stations.models import Stream, Upload
from stations.streams import feeding

STREAMS_A_PAGE = 100
FILES_SHOWN = 10


def held_streams(request: HttpRequest) -> dict[str, Any]:
    """For templates. The query runs only where one uses it."""
    if not hasattr(request, "user") or not request.user.is_authenticated:
        return {}
    held = Stream.objects.filter(station__in=stations_of(request.user), status=Stream.Status.HELD)
    return {"held_streams": held.select_related("station")}


@login_required
def listing(request: ExpertRequest) -> HttpResponse:
    streams = Stream.objects.filter(station__in=stations_of(request.user)).order_by("station__name", "pk")
    streams = streams.select_related("station").prefetch_related("feeds__sensor")
    page = Paginator(streams, STREAMS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "workbench/streams.html", {"page": page})


@login_required
def detail(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    stream = get_object_or_404(own_station(request, code).streams, pk=pk)
    unused, action = deciding.unused_uploads(stream), request.POST.get("action")
    if action == "ignore":
        deciding.ignore(stream)
        messages.success(request, f"From now on, files of {stream} are kept but not used.")
        return redirect("upload")
    if oldest := unused.first():
        require_whole_file(request.user, oldest)
    if action == "resume" and not oldest and stream.feeds.exists():
        Stream.objects.filter(pk=pk).update(status=Stream.Status.ACCEPTED)
        return redirect(stream)
    shown, error = preview(oldest) if oldest else None, ""
    if oldest and shown and shown.file and action in ("new", "replace"):
        codes = {
            column.name: typed
            for column, _ in shown.columns
            if (typed := sensor_code(request.POST.get(f"{action}-{column.name}", "")))
        }
        if not (error := fault_in(stream, codes, are_new=action == "new")):
            accept(oldest, codes)
            return redirect(oldest)
    offered = choices(stream, shown) if shown else []
    context = {
        "stream": stream,
        "preview": shown,
        "likely": [choice for choice in offered if choice["is_likely"]],
        "unlikely": [choice for choice in offered if not choice["is_likely"]],
        "sensors": list(stream.station.sensors.all()),
        "error": error,
        "unused": unused.count(),
        "uploads": stream.uploads.select_related("station")[:FILES_SHOWN],
        "others": stream.station.streams.filter(status=Stream.Status.ACCEPTED).exclude(pk=pk),
    }
    return render(request, "workbench/stream.html", context, status=400 if error else 200)


def choices(stream: Stream, shown: Preview) -> list[dict[str, Any]]:
    """Each column with a new name, and the sensor that a logger with the same table gave it."""
    present = set(stream.station.sensors.values_list("code", flat=True))
    alike = stream.station.streams.filter(table=stream.table, feeds__isnull=False).distinct()
    before = feeding.feeds_of(stream) or (feeding.feeds_of(alike[0]) if len(alike) == 1 else {})
    return [
        {
            "column": column.name,
            "is_likely": column.chosen or column.name in before,
            "new": "" if not column.chosen else f"{code} {stream.table}".strip() if code in present else code,
            "replaces": before.get(column.name),
        }
        for column, code in shown.columns
    ]


def fault_in(stream: Stream, codes: dict[str, str], *, are_new: bool) -> str:
    present = set(stream.station.sensors.values_list("code", flat=True))
    if not codes:
        return "Give at least one column a sensor."
    if len(set(codes.values())) < len(codes):
        return "Two columns are matched to one sensor."
    if wrong := [code for code in codes.values() if (code in present) == are_new]:
        return f"The station {'already has a' if are_new else 'has no'} sensor {quoted(wrong[0])}."
    return ""


@transaction.atomic
def accept(oldest: Upload, codes: dict[str, str]) -> None:
    """Its import teaches the stream, and then brings in the stream's other files."""
    # Only one of two clicks finds it still unused.
    unused = Upload.objects.filter(pk=oldest.pk, status__in=deciding.UPLOAD_STATUS.values())
    if unused.update(status=Upload.Status.WAITING):
        oldest.status, oldest.report, oldest.attended, oldest.teaches = Upload.Status.WAITING, {}, True, True
        oldest.options, oldest.columns, oldest.left_out = oldest.options | {"columns": list(codes)}, codes, []
        oldest.save()
        importing.start_import(oldest)
