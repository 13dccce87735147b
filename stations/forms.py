"""A station and a sensor as people type them, on the site's pages and in the admin."""

import math
import re
from typing import Any

from django import forms

from stations.models import Sensor, Station
from stations.models.stations import timezone_names

USUAL_STEPS = tuple(60 * minutes for minutes in (1, 5, 10, 15, 30, 60))


class NumbersField(forms.CharField):
    def prepare_value(self, value: Any) -> str:
        return ", ".join(f"{number:.15g}" for number in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[float]:  # type: ignore[override]
        text = (value or "").replace("−", "-").strip("[] ")
        # Read as two codes, -53,3 would have every reading of 3 °C thrown out.
        if re.search(r"\d,\d", text):
            raise forms.ValidationError(
                "Write decimals with a point, and a space between numbers: -53.3, -40."
            )
        return list(dict.fromkeys(map(number_from, re.findall(r"[^\s,;]+", text))))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(initial or [], data)


def number_from(word: str) -> float:
    try:
        if math.isfinite(number := float(word)):
            return number
    except ValueError:
        pass
    raise forms.ValidationError(f"“{word}” is not a number. NAN and other words count as missing anyway.")


def timezone_choices(present: str) -> list[tuple[str, Any]]:
    # Etc/GMT+8 is eight hours behind UTC, so it is offered as UTC-08:00.
    fixed = [(f"Etc/GMT{-hours:+d}" if hours else "UTC", f"UTC{hours:+03d}:00") for hours in range(-12, 15)]
    places = sorted(name for name in timezone_names() if "/" in name and not name.startswith("Etc/"))
    places += [] if present in {*places, *dict(fixed)} else [present]
    return [("The same all year", fixed), ("Local time", [(one, one.replace("_", " ")) for one in places])]


class StationForm(forms.ModelForm):
    timezone = forms.ChoiceField(
        label="Time zone", initial="UTC", help_text=Station._meta.get_field("timezone").help_text
    )
    step = forms.TypedChoiceField(
        label="Checked every",
        coerce=int,
        required=False,
        help_text="Follows the readings unless you change it. Each sensor keeps its own step and stamps.",
    )

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        station = self.instance
        self.logging = list(station.sensors.exclude(step=None).order_by("step")) if station.pk else []
        own = [sensor.step for sensor in self.logging]
        steps = sorted({station.step, *own, *(step for step in USUAL_STEPS if own and step > own[0])})
        self.fields["step"].choices = [(step, f"{step // 60} min") for step in steps]  # type: ignore[attr-defined]
        self.fields["timezone"].choices = timezone_choices(station.timezone)  # type: ignore[attr-defined]

    def clean_step(self) -> int:
        return self.cleaned_data["step"] or self.instance.step

    def clean(self) -> None:
        super().clean()
        for given, lacking in (("latitude", "longitude"), ("longitude", "latitude")):
            if self.cleaned_data.get(given) is not None and self.cleaned_data.get(lacking, 0) is None:
                self.add_error(lacking, f"A {given} needs a {lacking}.")

    def save(self, commit: bool = True) -> Station:
        """A new step's times are those at which the readings fall."""
        station = self.instance
        if self.logging and station.step != self.initial["step"]:
            sensor = next((one for one in self.logging if one.step == station.step), self.logging[0])
            station.phase, station.step_is_fixed = (sensor.phase or 0) % station.step, True
        return super().save(commit)


class SensorForm(forms.ModelForm):
    # Unlike a checkbox, this leaves the sensor as it is when a form is sent without it.
    is_air = forms.NullBooleanField(
        label="Measures",
        initial=True,
        widget=forms.Select(choices=[(True, "Air temperature"), (False, "Something else")]),
        help_text=Sensor._meta.get_field("is_air").help_text,
    )
    sentinels = NumbersField(
        label="Error codes",
        required=False,
        help_text="Numbers in °C that mean an error although they lie inside the limits: -53.3, -40",
    )

    class Meta:
        model = Sensor
        fields = ["code", "height", "is_air", "low", "high", "sentinels", "statistic", "interval"]
        labels = {"code": "Name"}
        help_texts = {"code": "After a change, files that use the old name still reach this sensor."}

    def clean_is_air(self) -> bool:
        chosen = self.cleaned_data["is_air"]
        return self.instance.is_air if chosen is None else chosen

    def clean_code(self) -> str:
        code, sensor = self.cleaned_data["code"], self.instance
        if not sensor.station_id or code == sensor.code:
            return code
        if sensor.station.sensors.filter(code=code).exists():
            raise forms.ValidationError(f"There is a sensor “{code}”. If this is the same one, merge them.")
        heir = sensor.station.former_codes.get(code, sensor.code)
        if heir != sensor.code and sensor.station.sensors.filter(code=heir).exists():
            raise forms.ValidationError(f"“{heir}” had that name, and readings under it still go there.")
        return code

    def clean(self) -> None:
        super().clean()
        low, high = self.cleaned_data.get("low"), self.cleaned_data.get("high")
        if low is not None and high is not None and low >= high:
            self.add_error("low", "The lowest value must be below the highest.")
