"""The watched folder: one subfolder a station, holding files that a logger's software appends to."""

import hashlib
import logging
import time
from contextlib import suppress
from pathlib import Path

import polars as pl
from django.db import transaction

from cleaning import importing
from stations import uploads
from stations.formats import ReadOptions, UnreadableError
from stations.formats.unpacking import check_size
from stations.models import Station, WatchedFile

logger = logging.getLogger(__name__)

SENDER = "The watched folder"
IGNORED_SUFFIXES = {".tmp", ".part", ".swp", ".lock"}
SETTLING_SECONDS = 2
# Packed files and UTF-16 have NUL bytes; they cannot be cut at a line's end.
SNIFFED_BYTES = 4096


def scan(folder: Path) -> None:
    for station in Station.objects.filter(code__in=[path.name for path in folder.iterdir() if path.is_dir()]):
        for path in sorted((folder / station.code).iterdir()):
            if path.is_file() and path.name[0] not in ".~" and path.suffix.lower() not in IGNORED_SUFFIXES:
                try:
                    take_news(station, path)
                except (OSError, UnreadableError) as error:
                    logger.error("%s was not taken: %s", path, error)


def take_news(station: Station, path: Path) -> None:
    """Only the new lines are kept, under the header, or a year of appends would fill the database."""
    watched, _ = WatchedFile.objects.get_or_create(station=station, name=path.name)
    status = path.stat()
    unchanged = (status.st_size, status.st_mtime) == (watched.size, watched.modified)
    if unchanged or abs(time.time() - status.st_mtime) < SETTLING_SECONDS:
        return
    check_size(status.st_size)
    data = path.read_bytes()
    is_text = b"\0" not in data[:SNIFFED_BYTES] and b"\n" in data
    appended = watched.header_size is not None and sha256(data[: watched.taken]) == watched.taken_sha256
    # A line that is still being written waits for its end.
    complete = data[: data.rfind(b"\n") + 1] if is_text else data
    if appended:
        news = (
            data[: watched.header_size] + complete[watched.taken :] if len(complete) > watched.taken else b""
        )
    else:
        news = data
        watched.header_size = header_size(station, data, path.name) if is_text else None
    watched.size, watched.modified = status.st_size, status.st_mtime
    watched.taken, watched.taken_sha256 = len(complete), sha256(complete)
    with transaction.atomic():
        watched.save()
        if news:
            importing.accept(station, path.name, news, ReadOptions(), sender=SENDER)


def header_size(station: Station, data: bytes, name: str) -> int | None:
    """The bytes before the first reading. None while the file is unreadable, so it is taken whole again."""
    with suppress(UnreadableError):
        file, _ = uploads.read_remembering(station, data, name, ReadOptions())
        lines = data.split(b"\n", file.readings.select(pl.min("line")).item() - 1)
        return len(data) - len(lines[-1])
    return None


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
