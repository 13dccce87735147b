"""Editing and renaming a sensor, and merging it into another."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cleaning import queue
from cleaning.jobs.merge_plan import plan_merge
from cleaning.labels.editing import name_of
from cleaning.models import Cleaner, Job
from cleaning.training.edits import sensor_edited
from portal.access import ExpertRequest, administrators_only, own_station
from stations.forms import SensorForm


@login_required
def edit(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    sensor = get_object_or_404(station.sensors, pk=pk)
    # A copy, since a form writes even refused values into its instance.
    form = SensorForm(request.POST or None, instance=station.sensors.get(pk=pk), label_suffix="")
    if form.is_valid():
        with transaction.atomic():
            Cleaner.locked(station)
            form.instance.save(update_fields=form.changed_data)
            sensor_edited(form.instance, form.changed_data, sensor.code)
        if form.changed_data:
            messages.success(request, f"“{form.instance}” is saved, and the station is being cleaned again.")
        return redirect("station-settings", code)
    context = {"form": form, "station": station, "sensor": sensor, "others": station.sensors.exclude(pk=pk)}
    return render(request, "setup/sensor.html", context)


@administrators_only
def merge(request: ExpertRequest, code: str, pk: int) -> HttpResponse:
    station = own_station(request, code)
    source = get_object_or_404(station.sensors, pk=pk)
    others = {str(one.pk): one for one in station.sensors.exclude(pk=pk)}
    if not (target := others.get(request.GET.get("into", ""))):
        messages.error(request, "Choose another of this station's sensors to merge it into.")
        return redirect("sensor-edit", code, pk)
    plan = plan_merge(source, target)
    if request.POST.get("confirm") and not plan.refusals:
        queue.enqueue(Job.Kind.MERGE, station, source=source.pk, target=target.pk, by=name_of(request.user))
        return redirect("station-settings", code)
    context = {"station": station, "source": source, "target": target, "plan": plan}
    return render(request, "setup/merge.html", context)
