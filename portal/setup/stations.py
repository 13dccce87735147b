"""Adding a station, its Settings tab, and editing its details and its experts."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify

from cleaning.dbn.registry import DEFAULT_MODEL
from cleaning.models import Cleaner, Job
from cleaning.training.comparisons import private_references
from cleaning.training.edits import experts_changed, station_edited
from portal.access import ExpertRequest, administrators_only, own_station
from stations.deployments import away_from
from stations.forms import StationForm
from stations.models import Station

MODELS = {"tower": "Tower: for any station", "paper": "Paper: as published in 2007"}
LONGEST_CODE = 50
HIDES_RELEASES = (
    " Its releases are then hidden too, so citations of them lead nowhere until it is public again."
)
SHOWS_BORROWED = (
    " It is checked against other private stations. Once it is public, it is cleaned again without them,"
    " and until that is done its estimates still draw on their readings."
)


class DetailsForm(StationForm):
    model_name = forms.ChoiceField(label="Kind of model", choices=MODELS, initial=DEFAULT_MODEL)

    class Meta:
        model = Station
        fields = [
            *("name", "code", "public", "description", "timezone", "latitude", "longitude", "elevation"),
            *("model_name", "step", "silence_hours", "lends_readings"),
        ]
        labels = {"silence_hours": "Hours of silence before an alert", "lends_readings": "Lends its readings"}
        help_texts = {
            "code": "For addresses, so it cannot be changed later. Leave it empty to have it from the name.",
            "public": "Untick it, and only its experts and the administrators see it.",
            "latitude": "Decimal degrees; south is negative.",
            "longitude": "Decimal degrees; west is negative.",
            "silence_hours": "0 for never, as for a logger that is read out by hand.",
        }
        widgets = {
            "description": forms.Textarea({"rows": 2}),
            "latitude": forms.TextInput,
            "longitude": forms.TextInput,
        }

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, label_suffix="", **keywords)
        self.fields["code"].required = False
        if self.instance.pk:
            del self.fields["code"]
            self.initial["model_name"] = Cleaner.of(self.instance).model_name
            if self.instance.public and self.instance.releases.exists():
                self.fields["public"].help_text += HIDES_RELEASES
            if not self.instance.public and private_references(self.instance).exists():
                self.fields["public"].help_text += SHOWS_BORROWED
        if not self.logging:
            del self.fields["step"]

    def clean_code(self) -> str:
        code = self.cleaned_data["code"] or slugify(self.cleaned_data.get("name", ""))[:LONGEST_CODE]
        if not code and "name" in self.cleaned_data:
            raise forms.ValidationError("Give a code of letters a to z, digits and hyphens.")
        return code


class PeopleField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, person: Any) -> str:
        return f"{person.get_full_name()} ({person.username})" if person.get_full_name() else person.username


class ExpertsForm(forms.Form):
    experts = PeopleField(User.objects.none(), required=False, widget=forms.CheckboxSelectMultiple, label="")

    def __init__(self, data: Any, station: Station) -> None:
        super().__init__(data, initial={"experts": station.experts.all()})
        offered = User.objects.filter(Q(is_active=True) | Q(pk__in=station.experts.all()))
        self.fields["experts"].queryset = offered.order_by("username")  # type: ignore[attr-defined]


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
        return redirect("station-settings", code)
    return render(request, "setup/station.html", {"form": form, "station": station})


@transaction.atomic
def save_details(form: DetailsForm) -> None:
    """Only what was changed, for an import may be writing to the same row."""
    station, changed = form.save(commit=False), set(form.changed_data)
    cleaner = Cleaner.locked(station)
    cleaner.model_name = form.cleaned_data["model_name"]
    cleaner.save(update_fields=["model_name"])
    implied = {"phase", "step_is_fixed"} if "step" in changed else set()
    station.save(update_fields=(changed | implied) - {"model_name"})
    station_edited(station, changed)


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
