"""Keeping a file, and reading it with what its station remembers."""

import hashlib
from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

import zstandard
from django.db import transaction
from django.utils import timezone

from stations.formats import LoggerFile, ReadOptions, UnreadableError, read_file
from stations.formats.unpacking import check_size
from stations.models import Station, Upload, UploadPart

KEEP_DRAFTS = timedelta(days=7)
PART_SIZE = 8 * 1024**2
CLOCK_OPTIONS = ("utc_offset", "timezone")


@transaction.atomic
def keep(station: Station, name: str, data: bytes, options: ReadOptions, **fields: Any) -> Upload:
    check_size(len(data))
    upload = Upload.objects.create(
        station=station,
        name=name.replace("\0", "")[-255:],
        size=len(data),
        sha256=hashlib.sha256(data).hexdigest(),
        options=answers(options),
        **fields,
    )
    for start in range(0, len(data), PART_SIZE):
        UploadPart.objects.create(upload=upload, data=zstandard.compress(data[start : start + PART_SIZE]))
    return upload


def content(upload: Upload) -> bytes:
    return b"".join(map(zstandard.decompress, upload.parts.order_by("pk").values_list("data", flat=True)))


def answers(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value}


def options_from(saved: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{**saved, "columns": tuple(saved.get("columns", ()))})


def read(upload: Upload) -> LoggerFile:
    """Also settles the upload's options and columns, unsaved, so that it reads the same way later."""
    data, options, station = content(upload), options_from(upload.options), upload.station
    if upload.uses_remembered:
        file, options = read_remembering(station, data, upload.name, options)
    else:
        file = read_file(data, options, upload.name)
    known = (station.remembered_columns if upload.uses_remembered else {}) | upload.columns
    upload.columns = {c.name: known.get(c.name) or c.name for c in file.columns if c.chosen}
    upload.options, upload.uses_remembered = answers(options), False
    return file


def read_remembering(
    station: Station, data: bytes, name: str, given: ReadOptions
) -> tuple[LoggerFile, ReadOptions]:
    """For columns met before, the earlier choice of them, and of a unit that the file omits, holds."""
    file, options = read_answering(station, data, name, given)
    wanted = tuple(c.name for c in file.columns if station.remembered_columns.get(c.name, c.chosen))
    if wanted and not given.columns and wanted != tuple(c.name for c in file.columns if c.chosen):
        file, options = read_answering(station, data, name, replace(given, columns=wanted))
    units = {
        "" if c.unit_is_stated else station.remembered_units.get(c.name, "") for c in file.columns if c.chosen
    }
    if not options.unit and len(units) == 1 and (unit := units.pop()):
        file, options = read_answering(station, data, name, replace(options, unit=unit))
    if recalled := [
        f"{key.replace('_', ' ')} {as_words(value)}"
        for key, value in answers(options).items()
        if not getattr(given, key)
    ]:
        file.warnings.append(f"Read with this station's earlier answers: {'; '.join(recalled)}.")
    return file, options


def as_words(answer: str | tuple[str, ...]) -> str:
    return answer if isinstance(answer, str) else ", ".join(answer)


def read_answering(
    station: Station, data: bytes, name: str, options: ReadOptions
) -> tuple[LoggerFile, ReadOptions]:
    """An earlier answer is used only when the file leaves the question open, never over its own word."""
    try:
        return read_file(data, options, name), options
    except UnreadableError as refusal:
        asked = CLOCK_OPTIONS if refusal.option in CLOCK_OPTIONS else (refusal.option,)
        earlier = {key: value for key, value in station.remembered_options.items() if key in asked}
        if not earlier or any(getattr(options, key) for key in asked):
            raise
    return read_answering(station, data, name, options_from(answers(options) | earlier))


def remember(upload: Upload, file: LoggerFile) -> None:
    """Keep a person's answers and matches for the station's later files."""
    station = upload.station
    replaced = CLOCK_OPTIONS if upload.options.keys() & set(CLOCK_OPTIONS) else ()
    kept = {key: value for key, value in station.remembered_options.items() if key not in replaced}
    station.remembered_options = kept | upload.options
    station.remembered_units |= dict.fromkeys(upload.columns, upload.options.get("unit", ""))
    station.remembered_columns |= {
        column.name: upload.columns.get(column.name, "") for column in file.columns
    }
    station.save(update_fields=["remembered_options", "remembered_units", "remembered_columns"])


def forget_drafts() -> None:
    """Files that were previewed and never imported."""
    Upload.objects.filter(status=Upload.Status.DRAFT, created_at__lt=timezone.now() - KEEP_DRAFTS).delete()
