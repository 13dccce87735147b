"""The forms for a station's details and its experts."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Q
from django.utils.text import slugify

from cleaning.dbn.registry import DEFAULT_MODEL
from cleaning.models import Cleaner
from cleaning.training.comparisons import private_references
from stations.forms import StationForm
from stations.listed_stations import slug_of
from stations.models import Station

MODELS = {"tower": "Tower: for any station", "paper": "Paper: as published in 2007"}
NEW_CODE = (
    "If you change it, links, loggers, watched folders and scripts that use the old code no longer reach it."
)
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
            "code": "Its name in addresses. Leave it empty to have it from the name.",
            "public": "Untick it, and only its experts and the administrators can tell that it exists.",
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
            self.prepare_for_change(self.instance)
        if not self.logging:
            del self.fields["step"]

    def prepare_for_change(self, station: Station) -> None:
        self.initial["model_name"] = Cleaner.of(station).model_name
        self.fields["code"].help_text = NEW_CODE
        if station.public and station.releases.exists():
            self.fields["public"].help_text += HIDES_RELEASES
        if not station.public and private_references(station).exists():
            self.fields["public"].help_text += SHOWS_BORROWED
        # A change is one from what the page showed, or a page left open would lift an embargo made since.
        for name, field in self.fields.items():
            field.show_hidden_initial = not self.is_bound or self.add_initial_prefix(name) in self.data

    def clean_code(self) -> str:
        if code := self.cleaned_data["code"] or self.instance.code:
            return code
        name = self.cleaned_data.get("name", "")
        if name and not slugify(name):
            raise forms.ValidationError("Give a code of letters a to z, digits and hyphens.")
        return slug_of(name) if name else ""


class PeopleField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, person: Any) -> str:
        return f"{person.get_full_name()} ({person.username})" if person.get_full_name() else person.username


class ExpertsForm(forms.Form):
    experts = PeopleField(User.objects.none(), required=False, widget=forms.CheckboxSelectMultiple, label="")

    def __init__(self, data: Any, station: Station) -> None:
        super().__init__(data, initial={"experts": station.experts.all()})
        offered = User.objects.filter(Q(is_active=True) | Q(pk__in=station.experts.all()))
        self.fields["experts"].queryset = offered.order_by("username")  # type: ignore[attr-defined]
