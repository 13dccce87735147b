"""The API's choices as a form, for the download page and for releases."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from portal.exports.choosing import ChoiceError, selections
from portal.exports.selection import Selection
from stations.models import Station

DAY_INPUT = forms.DateInput({"type": "date"})
RESOLUTIONS = {
    "native": "Every reading",
    "hour": "Hourly mean and extremes",
    "day": "Daily mean and extremes",
    "month": "Monthly mean and extremes",
}
LAYOUTS = {"long": "Long: a row for each reading", "wide": "Wide: a column for each sensor"}
VALUES = {
    "": "As suits the layout",
    "filled": "Gap-filled with estimates",
    "accepted": "Without bad readings",
    "raw": "Raw, as logged",
}
PARAMETERS = ("sensor", "start", "end", "resolution", "layout", "values", "local_time")


class StationsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, station: Any) -> str:
        return station.name if station.public else f"{station.name} (private)"


class TableForm(forms.Form):
    station = StationsField(None, to_field_name="code", widget=forms.CheckboxSelectMultiple, label="Stations")
    start = forms.CharField(label="First day", required=False, widget=DAY_INPUT)
    end = forms.CharField(
        label="Last day",
        required=False,
        widget=DAY_INPUT,
        help_text="On each station's own clock. Leave both empty for the whole record.",
    )
    resolution = forms.ChoiceField(choices=RESOLUTIONS.items(), required=False)
    layout = forms.ChoiceField(choices=LAYOUTS.items(), required=False)
    values = forms.ChoiceField(
        choices=VALUES.items(),
        required=False,
        help_text="Unless you choose, long is gap-filled, and wide has no bad readings and no estimates.",
    )
    local_time = forms.BooleanField(label="Add local time", required=False)

    def __init__(self, stations: QuerySet[Station], data: Any = None, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        self.fields["station"].queryset = stations.prefetch_related("sensors")  # type: ignore[attr-defined]
        self.selections: list[Selection] = []

    def chosen(self) -> dict[str, Any]:
        """As the API's parameters."""
        return {name: self.cleaned_data[name] for name in PARAMETERS if self.cleaned_data.get(name)}

    def clean(self) -> None:
        stations = list(self.cleaned_data.get("station", []))
        try:
            self.selections = selections(stations, self.chosen(), named=len(stations) > 1)
        except ChoiceError as error:
            self.add_error(error.parameter, str(error))
