"""Showing how a file will be read, and taking the expert's answers."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
from django import forms
from django.http import QueryDict

from portal.charts.clock import wall_seconds
from stations import saved_options, uploads
from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.types import Column
from stations.limits import LOWEST
from stations.mixed_stations import mixing_refusal
from stations.models import Sensor, Upload
from stations.streams import feeding
from stations.streams.probing import CLOCK_OPTIONS

CHART_POINTS = 600
CHARTED_SENSORS = 12
PLAUSIBLE = (LOWEST, 70)
FIELD_FOR = {
    "--utc-offset": "the UTC offset",
    "--timezone": "the time zone",
    "--unit": "the unit",
    "--date-order": "the date order",
    "--array": "the array",
    "--column": "the columns below",
    "--scale": "the scale",
    " (--sensor)": "",
}
CLOCK_QUESTION = "What is the UTC offset of the logger's clock? The file does not say."
AS_SHOWN = ("", "As the file shows")


class AnswersForm(forms.Form):
    """It shows the questions that are open or were answered, and folds the rest away."""

    utc_offset = forms.CharField(
        required=False, label="Logger's UTC offset", help_text="Such as -08:00. Most keep one all year."
    )
    timezone = forms.CharField(
        required=False, label="or its time zone", help_text="Only if its clock follows daylight saving."
    )
    unit = forms.ChoiceField(required=False, choices=[AS_SHOWN, ("C", "°C"), ("F", "°F"), ("K", "Kelvin")])
    date_order = forms.ChoiceField(
        required=False,
        choices=[AS_SHOWN, ("dmy", "Day first"), ("mdy", "Month first"), ("ymd", "Year first")],
    )
    array = forms.CharField(required=False, label="CR10X array")
    scale = forms.CharField(required=False, help_text="0.1 for a file in tenths.")
    asked: Collection[str] = ()

    def answers(self) -> dict[str, str]:
        return {name: value for name in AnswersForm.base_fields if (value := self.cleaned_data.get(name))}

    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in self.asked or field.value() or field.errors]

    def others(self) -> list[forms.BoundField]:
        return [field for field in self if field not in self.questions()]


class OptionsForm(AnswersForm):
    extra = forms.CharField(required=False, label="Also read columns", help_text="Positions, such as 6, 10.")
    flag_credit = forms.CharField(
        required=False, max_length=200, label="Keep the file's flags as labels, crediting"
    )
    trust_clock = forms.BooleanField(required=False, label="Its early dates are true, not a clock fault")

    def apply(self, upload: Upload, posted: QueryDict) -> None:
        """Put the answers, and the ticked columns with their sensors, on the upload."""
        chosen = self.cleaned_data
        names, codes = posted.getlist("column"), posted.getlist("sensor")
        ticked = {
            name: sensor_code(code) or name
            for position, (name, code) in enumerate(zip(names, codes, strict=False))
            if str(position) in posted.getlist("read")
        }
        columns = (*ticked, *chosen["extra"].replace(",", " ").split())
        upload.options = uploads.answers(ReadOptions(columns=columns, **self.answers()))
        # A column's own name, left as it was offered, is no decision to join a sensor made since.
        untouched = {name for name in posted.getlist("offered") if ticked.get(name) == name}
        upload.columns = {name: code for name, code in ticked.items() if name not in untouched}
        upload.uses_remembered, upload.left_out = not names, []
        upload.flag_credit, upload.trust_clock = chosen["flag_credit"], chosen["trust_clock"]
        if names and not columns:
            self.add_error(None, "Tick at least one column.")
        if len(set(ticked.values())) < len(ticked):
            self.add_error(None, "Two columns are matched to one sensor.")


def sensor_code(typed: str) -> str:
    return uploads.printable(typed.strip()[: Sensor.LONGEST_CODE])


def fields_asking(refusal: UnreadableError | None) -> tuple[str, ...]:
    option = refusal.option if refusal else ""
    return CLOCK_OPTIONS if option in CLOCK_OPTIONS else ("extra" if option == "columns" else option,)


class Preview(NamedTuple):
    file: LoggerFile | None
    refusal: str
    columns: list[tuple[Column, str]]  # each with its sensor's code
    chart: list[dict[str, Any]]
    first: Any = None
    last: Any = None
    asked: tuple[str, ...] = ()  # the fields that would mend the refusal
    is_question: bool = False  # and not a wrong answer


def preview(upload: Upload) -> Preview:
    try:
        file = saved_options.read(upload)
    except UnreadableError as refusal:
        names = upload.options.get("columns", ()) if not upload.uses_remembered else upload.columns
        kept = [(Column(name, "", chosen=True), upload.columns.get(name, name)) for name in names]
        asked = fields_asking(refusal)
        is_question = bool(refusal.option) and not upload.options.keys() & {refusal.option, *asked}
        words = as_question(refusal, upload.name) if is_question else in_form_words(str(refusal))
        return Preview(None, words, kept, [], asked=asked, is_question=is_question)
    everything = replace(file, columns=[column._replace(chosen=True) for column in file.columns])
    codes = feeding.sensor_codes(upload.station, everything, upload.columns, {})
    columns = [(column, codes[column.name]) for column in file.columns]
    remarks = feeding.remarks(upload.station, file, upload.columns)
    file.warnings[:] = map(in_form_words, [*remarks, *file.warnings])
    times = file.readings["time"]
    mixing = in_form_words(mixing_refusal(upload.station, file, upload.columns))
    return Preview(file, mixing, columns, sketch(upload, file), times.min(), times.max())


def as_question(refusal: UnreadableError, name: str) -> str:
    words = in_form_words(str(refusal).removeprefix(f"{name}: "))
    # Other doubts about the clock keep the reader's own sentence.
    return CLOCK_QUESTION if refusal.option in CLOCK_OPTIONS and "does not say" in words else words


def in_form_words(message: str) -> str:
    """The reader's sentences name command-line options."""
    for option, words in FIELD_FOR.items():
        message = message.replace(option, words)
    return message


def sketch(upload: Upload, file: LoggerFile) -> list[dict[str, Any]]:
    plausible = file.readings.filter(pl.col("value").is_between(*PLAUSIBLE)).sort("time")
    lines = []
    for rows in plausible.partition_by("sensor")[:CHARTED_SENSORS]:
        few = rows.gather_every(max(1, rows.height // CHART_POINTS))
        seconds = wall_seconds(few["time"].dt.epoch("s").to_numpy(), upload.station)
        lines.append({"name": few["sensor"][0], "x": seconds.tolist(), "y": few["value"].round(2).to_list()})
    return lines
