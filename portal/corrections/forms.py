"""The form for a correction. Times are typed on the station's clock."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cleaning.corrections.checking import NEEDED, check
from cleaning.models import Correction
from cleaning.pipeline.corrections import duration
from portal.workbench.forms import MomentField, PeriodForm
from stations.clock import DAY, HOUR
from stations.models import Sensor, Station

SECONDS_IN = {"d": DAY, "h": HOUR, "m": 60, "s": 1}
PART = r"(\d{1,9}(?:\.\d{1,9})?) *(d(?:ays?)?|h(?:ours?)?|min(?:utes?)?|s(?:econds?)?) *"


class ShiftField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return duration(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> Any:
        if not (text := (value or "").strip().lower().replace("−", "-")):
            return None
        if not re.fullmatch(f"[+-]? *(?:{PART})+", text):
            raise ValidationError("Give days, hours or minutes, such as +15 d 2 h or -30 min.")
        seconds = sum(float(count) * SECONDS_IN[unit[0]] for count, unit in re.findall(PART, text))
        return round(-seconds if text.startswith("-") else seconds)


class CorrectionForm(PeriodForm):
    kind = forms.ChoiceField(choices=Correction.Kind.choices)
    sensors = forms.ModelMultipleChoiceField(Sensor.objects.none(), widget=forms.CheckboxSelectMultiple)
    end = MomentField(label="To", is_end=True, required=False, help_text="Empty if the fault is still going.")
    offset = forms.FloatField(required=False, label="Add, °C", help_text="6 if it reads 6 °C low.")
    end_offset = forms.FloatField(required=False, label="Add at the end, °C")
    gain = forms.FloatField(required=False, label="Multiply by", help_text="0.8 if 10 °C reads as 12.5.")
    unit = forms.ChoiceField(required=False, label="They are really in", choices=Correction.Unit.choices)
    shift = ShiftField(
        required=False,
        label="Move by",
        help_text="+15 d if the clock was 15 days behind. From and To are the times as logged.",
    )
    note = forms.CharField(required=False, max_length=5000, help_text="Notes are public.")
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    field_order = ["kind", "sensors"]

    def __init__(
        self, station: Station, data: Any = None, edited: Correction | None = None, **options: Any
    ) -> None:
        if edited:
            shown = {name: getattr(edited, name) for name in self.base_fields if name != "sensors"}
            options["initial"] = shown | {"sensors": edited.mend.sensors}
        super().__init__(station, data, **options)
        self.edited = edited

    def clean(self) -> None:
        kind, count = self.cleaned_data.get("kind", ""), len(self.cleaned_data.get("sensors", ()))
        for name in set(Correction.FIGURES) - set(NEEDED.get(kind, ())):
            self.errors.pop(name, None)  # the page hides it
        if self.errors:
            return
        if kind == Correction.Kind.EXCHANGE and count != 2:
            self.add_error("sensors", "An exchange names two sensors.")
        elif kind != Correction.Kind.EXCHANGE and self.edited and count != 1:
            self.add_error("sensors", "Choose one sensor. Each has a correction of its own.")
        else:
            try:
                for fields in self.changes():
                    check(Correction(pk=self.edited.pk if self.edited else None, **fields))
            except ValidationError as error:
                self.refuse(error)

    def refuse(self, error: ValidationError) -> None:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, said in by_field.items():
            self.add_error("sensors" if name == "partner" else name or None, ValidationError(said))

    def changes(self) -> list[dict[str, Any]]:
        """The fields of each correction."""
        given, sensors = self.cleaned_data, list(self.cleaned_data["sensors"])
        names = ("kind", "start", "end", "note", *NEEDED[given["kind"]])
        fields = dict.fromkeys(Correction.FIGURES) | {"unit": ""} | {name: given.get(name) for name in names}
        if given["kind"] == Correction.Kind.EXCHANGE:
            return [fields | {"sensor": sensors[0], "partner": sensors[1]}]
        return [fields | {"sensor": sensor} for sensor in sensors]
