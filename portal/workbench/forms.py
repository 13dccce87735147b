"""The forms for labels and reviews. Times are typed on the station's clock."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cleaning.labels.reviews import Period, within_record
from cleaning.models import Label
from cleaning.pipeline.label_kinds import KINDS, usual_name
from portal.charts.clock import wall_text
from stations.clock import parse_moment
from stations.models import Sensor, Station

KIND_CHOICES = [("", "—"), *KINDS.items()]


class MomentField(forms.CharField):
    station: Station

    def __init__(self, *, is_end: bool = False, **options: Any) -> None:
        widget = forms.TextInput({"placeholder": "2024-06-03 14:00", "autocomplete": "off"})
        super().__init__(widget=widget, **options)
        self.is_end = is_end

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        text = wall_text(value, self.station)
        # The hour that daylight saving repeats needs its offset to come back as the same moment.
        is_clear = parse_moment(text, self.station.zone) == value
        return text if is_clear else value.astimezone(self.station.zone).isoformat()

    def to_python(self, value: Any) -> Any:
        try:
            return parse_moment(value, self.station.zone, is_end=self.is_end) if value else None
        except ValueError as error:
            raise ValidationError(str(error)) from None


class PeriodForm(forms.Form):
    start = MomentField(label="From")
    end = MomentField(label="To", is_end=True)

    def __init__(self, station: Station, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.station, self.label_suffix = station, ""
        for field in self.fields.values():
            if isinstance(field, MomentField):
                field.station = station
            elif isinstance(field, forms.ModelChoiceField):
                field.queryset = station.sensors.all()

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end < start:
            self.add_error("end", "The end is before the start.")
        elif start and end and not within_record(self.station, self.period):
            self.add_error("start", "The station has no readings in this period.")

    @property
    def period(self) -> Period:
        return Period(self.cleaned_data["start"], self.cleaned_data["end"])


class LabelForm(PeriodForm):
    grade = forms.ChoiceField(choices=Label.Grade.choices, initial=Label.Grade.BAD)
    kind = forms.ChoiceField(choices=KIND_CHOICES, required=False)
    sensors = forms.ModelMultipleChoiceField(Sensor.objects.none(), widget=forms.CheckboxSelectMultiple)
    note = forms.CharField(required=False, max_length=5000, help_text="Notes are public.")

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("kind") == "swap" and len(self.cleaned_data.get("sensors", ())) != 2:
            self.add_error("sensors", "A swap names two sensors.")

    def labels(self) -> list[Label]:
        sensors = list(self.cleaned_data["sensors"])
        fields = {name: self.cleaned_data[name] for name in ("start", "end", "grade", "kind", "note")}
        if fields["kind"] == "swap":
            return [Label(sensor=sensors[0], partner=sensors[1], **fields)]
        return [Label(sensor=sensor, **fields) for sensor in sensors]


class EpisodeForm(PeriodForm):
    """It carries the episode as the expert saw it, since a cleaning may have replaced the row since."""

    kind = forms.ChoiceField(choices=KINDS.items())
    partner = forms.ModelChoiceField(Sensor.objects.none(), required=False, label="Other sensor")
    note = forms.CharField(required=False, max_length=5000)
    sensor = forms.ModelChoiceField(Sensor.objects.none(), widget=forms.HiddenInput)
    seen_start = forms.DateTimeField(widget=forms.HiddenInput)
    seen_end = forms.DateTimeField(widget=forms.HiddenInput)
    seen_parts = forms.IntegerField(required=False, widget=forms.HiddenInput)  # of a group
    seen_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)

    def names_episode(self) -> bool:
        return not {"sensor", "seen_start", "seen_end"} & self.errors.keys()

    def clean(self) -> None:
        super().clean()
        chosen = self.cleaned_data
        chosen["is_doubt"] = "is_doubt" in self.data  # a span that the model let pass
        if not self.errors and (chosen["start"] > chosen["seen_end"] or chosen["end"] < chosen["seen_start"]):
            self.add_error("start", "These ends leave out the whole episode. To call it good, reject it.")
        check_partner(self)


class LabelEditForm(PeriodForm):
    grade = forms.ChoiceField(choices=Label.Grade.choices)
    kind = forms.CharField(
        required=False, max_length=Label.LONGEST_KIND, widget=forms.TextInput({"list": "kinds"})
    )
    sensor = forms.ModelChoiceField(Sensor.objects.none())
    partner = forms.ModelChoiceField(Sensor.objects.none(), required=False, label="Other sensor")
    note = forms.CharField(required=False, max_length=5000, widget=forms.Textarea({"rows": 2}))
    version = forms.IntegerField(widget=forms.HiddenInput)

    def clean(self) -> None:
        super().clean()
        check_partner(self)


def check_partner(form: forms.Form) -> None:
    chosen = form.cleaned_data
    if usual_name(chosen.get("kind", "")) != "swap":
        chosen["partner"] = None
    elif chosen.get("partner") in (None, chosen.get("sensor")):
        form.add_error("partner", "A swap names two different sensors.")


class ReviewForm(PeriodForm):
    """If the period has undecided episodes, a page of its own lists them and fills in the rest."""

    undecided = forms.ChoiceField(
        required=False, choices=[(one, one) for one in ("confirm", "sound")], widget=forms.HiddenInput
    )
    seen = forms.CharField(required=False, widget=forms.HiddenInput)
    seen_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)


class LabelFileForm(PeriodForm):
    file = forms.FileField(label="CSV file")
    credit = forms.CharField(max_length=200, label="Credit", help_text="Who made these labels.")
    start = MomentField(label="Reviewed from", required=False)
    end = MomentField(label="Reviewed to", is_end=True, required=False)
    utc_offset = forms.CharField(required=False, label="UTC offset", help_text="If its times have none.")
    date_order = forms.ChoiceField(
        required=False,
        choices=[("", "As the file shows"), *((order, order) for order in ("dmy", "mdy", "ymd"))],
    )
    field_order = ["file", "credit"]

    def clean(self) -> None:
        super().clean()
        if not self.errors and bool(self.cleaned_data["start"]) != bool(self.cleaned_data["end"]):
            self.add_error("end", "Give both ends of the reviewed period, or neither.")
