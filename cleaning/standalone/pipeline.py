"""Read, train, judge."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from cleaning.dbn.interface import Codes, Limits, Series
from cleaning.dbn.registry import model_class
from cleaning.standalone.inputs import known_faults, lay_file, training_rows
from cleaning.standalone.outcome import Outcome, counted
from stations.clock import stamp
from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_path
from stations.formats.labels import read_labels

SKIPPED_LINES_SHOWN = 5

Say = Callable[[str], None]


@dataclass(frozen=True)
class Request:
    file: Path
    reading: ReadOptions
    model: str
    live: bool
    labels: Path | None
    train_until: datetime | None
    sentinels: tuple[float, ...]


def clean_file(request: Request, progress: Say, warn: Say) -> Outcome:
    progress(f"Reading {request.file.name}")
    series, sensors, notes = _read(request, warn)
    rows = training_rows(series, request.train_until)
    known = _known(request.labels, request.reading, series, sensors, warn)[:rows] if request.labels else None
    limits = [Limits(sentinels=request.sentinels)] * len(sensors)

    progress(f"Training the {request.model} model on {counted(len(sensors), 'sensor')}")
    model = model_class(request.model).train(series.rows(0, rows), limits, known)
    progress("Judging the readings")
    verdicts = model.filter(series, limits)[0] if request.live else model.smooth(series, limits)
    return Outcome(_name(request.file), notes + _settings(request), sensors, series, verdicts)


def _read(request: Request, warn: Say) -> tuple[Series, list[str], list[str]]:
    file = read_path(request.file, request.reading)
    series, sensors = lay_file(file)
    warnings = _warnings(file, series)
    for warning in warnings:
        warn(warning)
    source = (
        f"Source: {_name(request.file)} ({file.format}), clock {file.zone}, step {series.step // 60} min."
    )
    return series, sensors, [source, *warnings]


def _name(path: Path) -> str:
    """A name from an older file system need not be valid UTF-8."""
    return path.name.encode(errors="replace").decode()


def _warnings(file: LoggerFile, series: Series) -> list[str]:
    warnings = list(file.warnings)
    if others := [column.name for column in file.columns if not column.chosen]:
        warnings.append(f"Not read (choose with --column): {', '.join(others)}.")
    warnings += [f"Line {line} was skipped: {why}." for line, why in file.skipped[:SKIPPED_LINES_SHOWN]]
    if len(file.skipped) > SKIPPED_LINES_SHOWN:
        warnings.append(f"In all, {len(file.skipped):,} lines were skipped.")
    if crowded := len(file.readings) - int(np.count_nonzero(~np.isnan(series.values))):
        warnings.append(
            f"The table leaves out {counted(crowded, 'reading')} that shared a time step with another: "
            "of those in one step it has the nearest, then the first."
        )
    return warnings


def _known(path: Path, options: ReadOptions, series: Series, sensors: list[str], warn: Say) -> Codes:
    try:
        labels = read_labels(path.read_bytes(), options, path.name)
    except UnreadableError as error:
        raise UnreadableError(f"In the labels, {path.name}: {error}", error.option) from error
    strangers = [label for label in labels if label.sensor not in sensors]
    if strangers:
        problem = (
            f"Line {strangers[0].line} of {path.name} labels “{strangers[0].sensor}”, "
            f"which is not among the sensors: {', '.join(sensors)}."
        )
        if len(strangers) == len(labels):
            raise UnreadableError(problem)
        warn(f"{problem} Left out: {counted(len(strangers), 'such label')}.")
    return known_faults(series, sensors, labels)


def _settings(request: Request) -> list[str]:
    verdicts = "live verdicts, which use no later reading" if request.live else "revised verdicts"
    training = f"up to {stamp(request.train_until)}" if request.train_until else "on the whole file"
    notes = [f"Cleaned by Lookout's {request.model} model, trained {training}; {verdicts}."]
    if request.labels:
        notes.append(f"Left out of training: the intervals in {_name(request.labels)}.")
    if request.sentinels:
        notes.append(f"Sentinels: {', '.join(map(str, request.sentinels))}.")
    return notes
