"""The field log's forms. Times are typed on the station's clock."""

from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from portal.workbench.forms import LabelFileForm, MomentField
from stations.models import Event, Station

LARGEST_TABLE = 1024**2


class EventForm(forms.ModelForm):
    time = MomentField(label="When", help_text="A date, with the hour if you know it.")
    seen_version = forms.IntegerField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = Event
        fields = ("kind", "sensor", "time", "serial_number", "height", "note")
        widgets = {"note": forms.Textarea({"rows": 2})}
        help_texts = {"sensor": "", "note": "Anyone who can see the station can read it."}

    def __init__(self, data: Any = None, *, instance: Event, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, instance=instance, initial=initial, label_suffix="")
        time, sensor = (
            cast(MomentField, self.fields["time"]),
            cast(forms.ModelChoiceField, self.fields["sensor"]),
        )
        time.station, time.is_end = instance.station, self.data.get("kind") == Event.Kind.PUT_OUT
        sensor.queryset, sensor.empty_label = instance.station.sensors.all(), "The whole station"
        self.initial["seen_version"] = instance.version


class TableForm(forms.Form):
    file = forms.FileField(label="Table", help_text="CSV or Excel.")
    station = forms.ModelChoiceField(
        Station.objects.none(),
        to_field_name="code",
        required=False,
        empty_label="As the table says",
        help_text="For rows that name none.",
    )
    utc_offset = forms.CharField(
        required=False, label="UTC offset", help_text="Unless its times are on each station's clock."
    )
    date_order = LabelFileForm.base_fields["date_order"]

    def __init__(
        self, stations: QuerySet[Station], data: Any = None, files: Any = None, initial: Any = None
    ) -> None:
        super().__init__(data, files, initial=initial, prefix="file", label_suffix="")
        cast(forms.ModelChoiceField, self.fields["station"]).queryset = stations

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > LARGEST_TABLE:
            raise forms.ValidationError(f"The limit is {LARGEST_TABLE // 1024**2} MB: split the table.")
        return self.cleaned_data["file"]
