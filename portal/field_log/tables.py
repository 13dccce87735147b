"""Importing a field log from a table, with a preview; and undoing an import."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest
from django.db import transaction
from django.db.models import Count, Min, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from cleaning.field_log import importing, recording
from portal.access import ExpertRequest, stations_of
from portal.field_log.forms import TableForm
from portal.field_log.telling import counted, outcome
from portal.workbench.carrying import carry, previewed_file
from stations.formats import ReadOptions, UnreadableError
from stations.models import Event, EventChange, Station

MOST_IMPORTS = 20


@login_required
def import_table(request: ExpertRequest) -> HttpResponse:
    stations = stations_of(request.user).prefetch_related("sensors")
    if request.method != "POST":
        form = TableForm(stations, initial={"station": request.GET.get("station")})
    elif (form := TableForm(stations, request.POST, request.FILES or previewed_file(request))).is_valid():
        try:
            return preview_or_store(request, form, list(stations))
        except UnreadableError as refusal:
            form.add_error("file", str(refusal))
    context = {"form": form, "imports": imports_at(stations)}
    return render(request, "field_log/import.html", context, status=400 if form.errors else 200)


def preview_or_store(request: ExpertRequest, form: TableForm, stations: list[Station]) -> HttpResponse:
    """A file that has just come is previewed. One that comes back from its preview is stored."""
    chosen = form.cleaned_data
    options = ReadOptions(utc_offset=chosen["utc_offset"], date_order=chosen["date_order"])
    data, usual = chosen["file"].read(), next((one for one in stations if one == chosen["station"]), None)
    events, warnings = importing.read_table(data, options, stations, usual)
    if not request.FILES:
        return store(request, events)
    shares = [importing.share_of(station, own) for station, own in events.items()]
    effects = [share.effect for share in shares]
    context = {
        "form": form,
        "carried": carry(chosen["file"].name, data),
        "warnings": warnings,
        "shares": list(zip(shares, effects, strict=True)),
        "refused": sum(effect.readings_refused for effect in effects),
        "new": sum(len(share.events) for share in shares),
    }
    return render(request, "field_log/preview.html", context)


def store(request: ExpertRequest, events: dict[Station, list[Event]]) -> HttpResponse:
    shares, effects = zip(*importing.store_table(events, request.user), strict=True)
    new, repeated = sum(len(one.events) for one in shares), sum(one.repeated for one in shares)
    said = f"Imported {counted(new, 'event')}." + (f" Already in the log: {repeated:,}." if repeated else "")
    messages.success(request, outcome(said, effects))
    return redirect("field-log-import")


def imports_at(stations: QuerySet[Station]) -> QuerySet:
    """The latest that have events left to remove."""
    changes = EventChange.objects.filter(
        action=recording.IMPORTED, event__version=1, event__station__in=stations
    )
    batches = changes.values("batch", "author_name").annotate(
        at=Min("made_at"),
        events=Count("pk"),
        stations=Count("event__station", distinct=True),
        code=Min("event__station__code"),
    )
    return batches.order_by("-at")[:MOST_IMPORTS]


@login_required
@require_POST
@transaction.atomic
def undo(request: ExpertRequest) -> HttpResponse:
    try:
        batch = UUID(request.POST.get("batch", ""))
    except ValueError:
        raise BadRequest("This is not an import.") from None
    imported = Event.objects.filter(changes__batch=batch, station__in=stations_of(request.user))
    stations = stations_of(request.user).filter(pk__in=imported.values("station")).order_by("pk")
    undone = [recording.undo_import(station, batch, request.user) for station in stations]
    said = f"Import undone: {counted(sum(count for count, _ in undone), 'event')} removed."
    if kept := imported.filter(removed=False).count():
        said += f" Kept, as changed since: {kept:,}."
    messages.success(request, outcome(said, [effect for _, effect in undone]))
    return redirect("field-log-import")
