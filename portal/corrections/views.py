"""Listing, adding and changing corrections."""

from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cleaning.corrections import editing
from cleaning.corrections.preview import previews
from cleaning.models import Correction, Job
from cleaning.results.correction_sets import pending, wanted
from portal.access import ExpertRequest, own_station, visible_station
from portal.corrections.figure import Figure, figure_of
from portal.corrections.forms import CorrectionForm
from portal.corrections.steps import note_correction
from stations.models import Station

PAGE = 100


def listing(request: HttpRequest, code: str) -> HttpResponse:
    station, show_removed = visible_station(request, code), "removed" in request.GET
    found = Correction.objects.filter(sensor__station=station, removed=show_removed).order_by("-start", "-pk")
    page = Paginator(found.select_related("sensor", "partner"), PAGE).get_page(request.GET.get("page"))
    cleanings = station.jobs.filter(kind=Job.Kind.CLEAN, status__in=Job.UNFINISHED)
    waiting: dict[str, Any] = {"is_pending": True, "job": cleanings.last()} if pending(station.pk) else {}
    return show(request, station, "list", page=page, show_removed=show_removed, **waiting)


def detail(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    station = visible_station(request, code)
    correction = get_object_or_404(Correction, pk=pk, sensor__station=station)
    return show(request, station, "detail", correction=correction, changes=history_of(correction))


@login_required
def add(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    initial = {**request.GET.dict(), "sensors": request.GET.getlist("sensors")}
    form = CorrectionForm(station, request.POST or None, initial=initial)
    if form.is_valid() and "save" in request.POST:
        made = [Correction(**fields) for fields in form.changes()]
        try:
            return saved(request, station, "Correction added.", editing.add(station, made, request.user))
        except ValidationError as error:
            form.refuse(error)
    return show_form(request, form)


@login_required
def edit(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    correction = get_object_or_404(Correction, pk=pk, sensor__station=station)
    form, is_removal = CorrectionForm(station, request.POST or None, correction), "remove" in request.POST
    if (form.is_valid() and "save" in request.POST) or is_removal:
        fields = {"removed": True} if is_removal else form.changes()[0] | {"removed": False}
        try:
            batch = editing.change(correction, form.cleaned_data.get("version") or 0, request.user, **fields)
            return saved(request, station, f"Correction {'removed' if is_removal else 'changed'}.", batch)
        except ValidationError as error:
            # What was typed stays, and saving again makes it stand.
            correction.refresh_from_db()
            typed = request.POST.copy()
            typed["version"] = str(correction.version)
            form = CorrectionForm(station, typed, correction)
            form.refuse(error)
    return show_form(request, form, correction=correction, changes=history_of(correction))


def saved(request: ExpertRequest, station: Station, said: str, batch: UUID) -> HttpResponse:
    note_correction(request, station, said, batch)
    return redirect("corrections", station.code)


def show_form(request: HttpRequest, form: CorrectionForm, **context: Any) -> HttpResponse:
    figures = figures_for(form) if form.is_valid() else None
    return show(
        request, form.station, "form", 400 if form.errors else 200, form=form, figures=figures, **context
    )


def figures_for(form: CorrectionForm) -> list[Figure]:
    old, made = wanted(form.station.pk), [Correction(**fields).mend for fields in form.changes()]
    was = form.edited.mend if form.edited and not form.edited.removed else None
    new = [made[0] if mend == was else mend for mend in old] if was else [*old, *made]
    return list(map(figure_of, previews(form.station, old, new)))


def history_of(correction: Correction) -> list[tuple[Any, Correction, str, str]]:
    """Each change, the newest first, with the correction as it then stood, its sensor's code and its text."""
    codes = dict(correction.sensor.station.sensors.values_list("pk", "code"))
    stood = [
        (change, Correction(**editing.fields_of(change.state))) for change in correction.changes.reverse()
    ]
    return [
        (change, was, codes.get(was.sensor_id, ""), was.mend.text(codes.get(was.partner_id or 0, "")))
        for change, was in stood
    ]


def show(
    request: HttpRequest, station: Station, name: str, status: int = 200, **context: Any
) -> HttpResponse:
    context |= {"station": station, "tab": "corrections"}
    return render(request, f"corrections/{name}.html", context, status=status)
