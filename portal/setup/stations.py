"""Adding a station, its Settings tab, editing its details and its experts, and deleting it."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from cleaning.models import Cleaner, Job
from cleaning.training.edits import experts_changed, station_edited
from portal.access import ExpertRequest, administrators_only, own_station
from portal.setup.station_forms import DetailsForm, ExpertsForm
from stations.deletion import delete_station, obstacle_to_deleting
from stations.deployments import away_from


@login_required
def summary(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    away = away_from(station)
    context = {
        "station": station,
        "tab": "settings",
        "sensors": [(one, away.get(one)) for one in station.sensors.all()],
        "merge": station.jobs.filter(kind=Job.Kind.MERGE).first(),
    }
    return render(request, "setup/settings.html", context)


@administrators_only
def add(request: ExpertRequest) -> HttpResponse:
    form = DetailsForm(request.POST or None)
    if form.is_valid():
        with transaction.atomic():
            station = form.save()
            Cleaner.objects.create(station=station, model_name=form.cleaned_data["model_name"])
        messages.success(request, f"{station} is added. Next, upload a logger file: it brings the sensors.")
        return redirect(f"{reverse('upload')}?station={station.code}")
    return render(request, "setup/station.html", {"form": form})


@administrators_only
def edit(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = DetailsForm(request.POST or None, instance=own_station(request, code))
    if form.is_valid():
        save_details(form)
        messages.success(request, "The station is saved.")
        return redirect("station-settings", form.instance.code)
    context = {"form": form, "station": station, "obstacle": obstacle_to_deleting(station)}
    return render(request, "setup/station.html", context)


@transaction.atomic
def save_details(form: DetailsForm) -> None:
    """Only what was changed, for an import or another administrator may have written to the same row."""
    station, changed = form.save(commit=False), set(form.changed_data)
    cleaner = Cleaner.locked(station)
    if "model_name" in changed:
        cleaner.model_name = form.cleaned_data["model_name"]
        cleaner.save(update_fields=["model_name"])
    implied = {"phase", "step_is_fixed"} if "step" in changed else set()
    station.save(update_fields=(changed | implied) - {"model_name"})
    station.refresh_from_db()
    station_edited(station, changed)


@administrators_only
@require_POST
@transaction.atomic
def delete(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    Cleaner.locked(station)
    if obstacle := obstacle_to_deleting(station):
        messages.error(request, f"{station} is not deleted. {obstacle}")
        return redirect("station-settings", code)
    delete_station(station)
    messages.success(request, f"{station} is deleted.")
    return redirect("overview")


@administrators_only
def experts(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    form = ExpertsForm(request.POST if request.method == "POST" else None, station)
    if form.is_valid():
        station.experts.set(form.cleaned_data["experts"])
        experts_changed([station])
        messages.success(request, "The station's experts are saved.")
        return redirect("station-settings", code)
    return render(request, "setup/experts.html", {"form": form, "station": station})
