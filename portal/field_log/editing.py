"""Adding, changing, removing and restoring an event. What changes readings is shown first."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cleaning.field_log import recording
from cleaning.field_log.effects import effect_of
from portal.access import ExpertRequest, own_station
from portal.field_log.forms import EventForm
from portal.field_log.listing import TAB
from portal.field_log.telling import outcome
from stations.clock import from_seconds
from stations.models import Event, Station


@login_required
def add(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    initial = {name: request.GET.get(name) for name in ("kind", "sensor")}
    form = EventForm(request.POST or None, instance=Event(station=station), initial=initial)
    if not form.is_valid():
        return page(request, form, status=400 if form.errors else 200)
    if question := ask_first(request, form, form.instance):
        return question
    return done(
        request, station, outcome("Event added.", [recording.add(station, [form.instance], request.user)])
    )


@login_required
def edit(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    stored = get_object_or_404(station.events, pk=pk)
    form = EventForm(request.POST or None, instance=station.events.get(pk=pk))
    is_removal = "remove" in request.POST
    # An event can be removed whatever is wrong with what was typed.
    if not (form.is_valid() or is_removal):
        return page(request, form, status=400 if form.errors else 200)
    said = "Event removed." if is_removal else "Event restored." if stored.removed else "Event changed."
    event = stored if is_removal else form.instance
    event.removed = is_removal
    if question := ask_first(request, form, event):
        return question
    try:
        effect = recording.change(event, form.cleaned_data.get("seen_version") or 0, request.user)
    except recording.ChangedMeanwhileError as conflict:
        return after_conflict(request, station.events.get(pk=pk), conflict)
    return done(request, station, outcome(said, [effect]))


def ask_first(request: ExpertRequest, form: EventForm, event: Event) -> HttpResponse | None:
    """Agreement is to one event, so a date that is changed after the warning is shown again."""
    terms = f"{event.sensor_id} {event.kind} {event.time.timestamp()} {event.removed}"
    effect = effect_of(event.station, [event])
    if request.POST.get("agreed") == terms or not effect.touches_readings:
        return None
    return page(request, form, effect=effect, terms=terms, is_removal=event.removed)


def after_conflict(request: ExpertRequest, event: Event, conflict: Exception) -> HttpResponse:
    """What was typed stays in the form, over the other change in the history below it."""
    typed = request.POST.copy()
    typed["seen_version"] = str(event.version)
    form = EventForm(typed, instance=event)
    form.add_error(None, f"{conflict} See the history below, and save again if yours should stand.")
    return page(request, form, status=409)


def done(request: ExpertRequest, station: Station, said: str) -> HttpResponse:
    messages.success(request, said)
    return redirect("field-log", station.code)


def page(request: ExpertRequest, form: EventForm, status: int = 200, **more: Any) -> HttpResponse:
    station = form.instance.station
    stored = station.events.filter(pk=form.instance.pk).first()
    history = history_of(stored) if stored else []
    context = {"station": station, "tab": TAB, "form": form, "event": stored, "history": history}
    return render(request, "field_log/event.html", context | more, status=status)


def history_of(event: Event) -> list[dict[str, Any]]:
    codes = dict(event.station.sensors.values_list("pk", "code")) | {None: "All"}
    return [
        change.state
        | {"change": change, "time": from_seconds(change.state["time"])}
        | {"kind": Event.Kind(change.state["kind"]).label}
        | {"sensor": codes.get(change.state["sensor_id"], "A former sensor")}
        for change in event.changes.reverse()
    ]
