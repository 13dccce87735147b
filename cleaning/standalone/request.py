"""Taking one source through the pipeline: read, train, judge."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from cleaning.pipeline.deciding import decide
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import Layout
from cleaning.pipeline.overlay import overlay_grid
from cleaning.pipeline.own_labels import on_slots
from cleaning.pipeline.own_verdicts import drop_early_estimates
from cleaning.pipeline.sensors import FileSensor
from cleaning.pipeline.training_set import prepare
from cleaning.standalone.inputs import layout_of, training_rows
from cleaning.standalone.label_files import judgements_from
from cleaning.standalone.outcome import Outcome, counted
from cleaning.standalone.publishing import published_rows
from cleaning.standalone.sources import (
    Source,
    labels_in,
    name_of,
    not_air_warnings,
    reading_warnings,
    readings_in,
    unit_notes,
)
from stations.clock import stamp
from stations.formats import LoggerFile, ReadOptions, UnreadableError

Say = Callable[[str], None]


@dataclass(frozen=True)
class Request:
    file: Source
    reading: ReadOptions
    model: str
    live: bool
    labels: Source | None
    train_until: datetime | None
    sentinels: tuple[float, ...]
    label_reading: ReadOptions | None = None  # if it differs from `reading`
    other_files: tuple[Source, ...] = ()
    sensors: Source | None = None

    @property
    def files(self) -> tuple[Source, ...]:
        return self.file, *self.other_files

    @property
    def is_network(self) -> bool:
        """Whether it is known to be one before any file is read."""
        return bool(self.other_files or self.sensors)


class Mast(NamedTuple):
    """One station's file, laid out for the model."""

    layout: Layout
    names: list[str]
    sensors: list[FileSensor]
    notes: list[str]


def clean_file(request: Request, progress: Say, warn: Say) -> Outcome:
    """As the sensors of one station, which is how release 0.2 offered it."""
    progress(f"Reading {request.file.name}")
    file = readings_in(request.file, request.reading)
    if file.has_several_stations:
        warn("The table names several stations, which are judged here as one mast: use `lookout.clean`.")
    return clean_mast(request, lay_mast(request, file, warn), progress, warn)


def clean_mast(request: Request, mast: Mast, progress: Say, warn: Say) -> Outcome:
    layout, names, sensors, notes = mast
    series, rows = layout
    history = series.rows(0, training_rows(series, request.train_until))
    given = _judgements(request, names, warn)
    judgements = on_slots(given, dict(enumerate(rows)))

    progress(f"Training the {request.model} model on {counted(len(names), 'sensor')}")
    model = prepare(history, sensors, judgements).train_for(
        request.model, history if request.live else series, judgements
    )
    progress("Judging the readings")
    applied = AppliedModel(model, [sensor.pk for sensor in sensors], sensors)
    verdicts, withheld = applied.judge(series, judgements, live=request.live)
    verdicts, found = decide(series, verdicts, live=request.live)
    drop_early_estimates(series, verdicts)
    own, by_expert = {}, {}
    for column, one in enumerate(rows):
        if given.labels or not one.are_grid(series):
            judged, by_expert[column] = published_rows(layout, sensors[column], verdicts, given)
            own[column] = one, judged
    if given.labels:
        verdicts, _ = overlay_grid(series, sensors, verdicts, withheld, judgements)
    notes += settings_notes(request)
    return Outcome(name_of(request.file), notes, names, series, verdicts, own, by_expert, found)


def lay_mast(request: Request, file: LoggerFile, warn: Say) -> Mast:
    layout, names = layout_of(file)
    not_air = [column.name for column in file.columns if column.chosen and not column.is_air]
    sensors = [
        FileSensor(column, sentinels=request.sentinels, is_air=name not in not_air)
        for column, name in enumerate(names)
    ]
    warnings = reading_warnings(file) + not_air_warnings(not_air)
    if repeated := len(file.readings) - sum(int(np.isfinite(own.raw).sum()) for own in layout.rows):
        warnings.append(
            f"The table leaves out {counted(repeated, 'reading')} that shared a stamp with another: "
            "of a sensor's readings at one time it has the first."
        )
    for warning in warnings:
        warn(warning)
    source = (
        f"{name_of(request.file)} ({file.format}), clock {file.zone}, step {layout.series.step // 60} min"
    )
    return Mast(
        layout, names, sensors, [f"Source: {source}.", *unit_notes([file], request.reading), *warnings]
    )


def _judgements(request: Request, names: list[str], warn: Say) -> Judgements:
    if request.labels is None:
        return Judgements([], [])
    try:
        rows = labels_in(request.labels, request.label_reading or request.reading)
        judgements = judgements_from(rows, names)
    except UnreadableError as error:
        raise error.about(f"In the labels, {request.labels.name}") from error
    if strangers := [row for row in rows if not {row.sensor, row.other_sensor} & set(names)]:
        problem = (
            f"Line {strangers[0].line} of {request.labels.name} labels “{strangers[0].sensor}”, "
            f"which is not among the sensors: {', '.join(names)}."
        )
        if not judgements.labels:
            raise UnreadableError(problem)
        warn(f"{problem} Left out: {counted(len(strangers), 'such label')}.")
    for row in rows:
        if row.sensor in names and row.other_sensor not in ("", *names):
            warn(f"Line {row.line} of {request.labels.name} labels “{row.other_sensor}”: no such sensor.")
    return judgements


def settings_notes(request: Request) -> list[str]:
    verdicts = "live verdicts, which use no later reading" if request.live else "revised verdicts"
    whole = "on the whole record" if request.other_files else "on the whole file"
    training = f"up to {stamp(request.train_until)}" if request.train_until else whole
    notes = [f"Cleaned by Lookout's {request.model} model, trained {training}; {verdicts}."]
    if request.labels:
        notes.append(f"Trained with the labels in {name_of(request.labels)}, which override its verdicts.")
    if request.sentinels:
        notes.append(f"Sentinels: {', '.join(map(str, request.sentinels))}.")
    return notes
