from datetime import datetime
from typing import Any

from django import forms

from portal.exports.periods import Resolution
from portal.exports.selection import Selection, Values
from portal.models import Release
from stations.clock import EARLIEST, LATEST, parse_moment
from stations.models import Station

DAY_INPUT = forms.DateInput({"type": "date"})


class ReleaseForm(forms.Form):
    name = forms.CharField(max_length=Release.LONGEST_NAME, help_text="Such as “2024 season, version 1”.")
    description = forms.CharField(required=False, max_length=5000, widget=forms.Textarea({"rows": 2}))
    start = forms.CharField(label="First day", required=False, widget=DAY_INPUT)
    end = forms.CharField(
        label="Last day", required=False, widget=DAY_INPUT, help_text="Leave both empty for the whole record."
    )
    resolution = forms.ChoiceField(choices=[(r.value, r.title()) for r in Resolution], required=False)
    values = forms.ChoiceField(
        choices=[(v.value, v.title()) for v in Values], initial=Values.FILLED.value, required=False
    )

    def __init__(self, station: Station, data: Any = None) -> None:
        super().__init__(data)
        self.station = station

    def clean_start(self) -> datetime:
        return self.moment("start") or EARLIEST

    def clean_end(self) -> datetime:
        end = self.moment("end") or LATEST
        if end < self.cleaned_data.get("start", EARLIEST):
            raise forms.ValidationError("The end is before the start.")
        return end

    def moment(self, name: str) -> datetime | None:
        text = self.cleaned_data[name]
        try:
            return parse_moment(text, self.station.zone, is_end=name == "end") if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def selection(self) -> Selection:
        given = self.cleaned_data
        return Selection(
            self.station,
            list(self.station.sensors.all()),
            given["start"],
            given["end"],
            Resolution(given["resolution"] or Resolution.NATIVE),
            Values(given["values"] or Values.FILLED),
        )
