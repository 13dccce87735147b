"""The watched folder: one subfolder a station, holding files that a logger's software appends to."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import polars as pl
from django.db import transaction

from cleaning.jobs import importing
from stations import saved_options
from stations.clock import HOUR
from stations.formats import ReadOptions, UnreadableError
from stations.formats.unpacking import check_size
from stations.models import Station, Upload, WatchedFile
from stations.streams import holding
from stations.streams.identity import accepted
from stations.streams.probing import HEAD_BYTES, Source, probe, whole_lines
from stations.streams.seeding import seed
from stations.uploads import printable

logger = logging.getLogger(__name__)

SENDER = "The watched folder"
IGNORED_SUFFIXES = {".tmp", ".part", ".swp", ".lock"}
SETTLING_SECONDS = 2
# Packed files and UTF-16 have NUL bytes; they cannot be cut at a line's end.
SNIFFED_BYTES = 4096


def scan(folder: Path) -> None:
    names = {printable(path.name) for path in folder.iterdir() if path.is_dir()}
    stations = list(Station.objects.filter(code__in=names))
    for name in names - {station.code for station in stations}:
        warn_once(f"The watched folder “{name}” is passed over, as no station has that code.")
    for station in stations:
        with reporting(folder / station.code):
            for path in sorted(filter(is_wanted, (folder / station.code).iterdir())):
                with reporting(path):
                    take_news(station, path)


@cache
def warn_once(message: str) -> None:
    logger.warning(message)


def is_wanted(path: Path) -> bool:
    return path.is_file() and path.name[0] not in ".~" and path.suffix.lower() not in IGNORED_SUFFIXES


@contextmanager
def reporting(path: Path) -> Iterator[None]:
    """One bad file or folder must not stop the others."""
    try:
        yield
    except (OSError, UnreadableError) as error:
        warn_once(f"{printable(str(path))} was not taken: {error}")


def take_news(station: Station, path: Path) -> None:
    """Only the new lines are kept, under the header, or a year of appends would fill the database."""
    name = printable(path.name)
    watched, _ = WatchedFile.objects.get_or_create(station=station, name=name)
    status = path.stat()
    unchanged = (status.st_size, status.st_mtime) == (watched.size, watched.modified)
    if unchanged or abs(time.time() - status.st_mtime) < SETTLING_SECONDS:
        return
    check_size(status.st_size)
    data = path.read_bytes()
    is_text = b"\0" not in data[:SNIFFED_BYTES] and b"\n" in data
    has_grown = sha256(data[: watched.taken]) == watched.taken_sha256
    appended = has_grown and watched.header_size is not None
    # A line that is still being written waits for its end.
    complete = data[: data.rfind(b"\n") + 1] if is_text else data
    if appended:
        before = data[: watched.header_size] + context(station, data[watched.header_size : watched.taken])
        news = before + complete[watched.taken :] if len(complete) > watched.taken else b""
    else:
        news = data
        if not watched.taken:
            choose_first_table(station, path.parent)
        watched.header_size = header_size(station, data, name) if is_text else None
    watched.size, watched.modified = status.st_size, status.st_mtime
    watched.taken, watched.taken_sha256 = len(complete), sha256(complete)
    with transaction.atomic():
        watched.save()
        if has_grown and not appended:  # a table that is never readable must not be kept again at each line
            refused = station.uploads.filter(name=name, sender=SENDER, status=Upload.Status.REFUSED)
            if (last := refused.first()) and last.sha256 == sha256(data[: last.size]):
                last.delete()
        if news:
            importing.accept(station, name, news, ReadOptions(), sender=SENDER)


def choose_first_table(station: Station, folder: Path) -> None:
    """LoggerNet writes all of a logger's tables at once, and the first by name is often the daily one."""
    seed(station)
    if accepted(station).exists():
        return
    files = []
    for path in sorted(filter(is_wanted, folder.iterdir())):
        with suppress(OSError, UnreadableError), path.open("rb") as opened:
            source = Source(whole_lines(opened.read(HEAD_BYTES + 1)), printable(path.name))
            files.append(probe(source, ReadOptions(), station.remembered_options))
    holding.choose_first(station, [file for file in files if file])


def context(station: Station, taken: bytes) -> bytes:
    """In the hour that daylight saving repeats, only the lines before show which pass it is."""
    if not station.remembered_options.get("timezone"):
        return b""
    lines = 2 * HOUR // station.step + 2
    return b"\n".join(taken.rsplit(b"\n", lines + 1)[-lines - 1 :])


def header_size(station: Station, data: bytes, name: str) -> int | None:
    """The bytes before the first reading. None while the file is unreadable, so it is taken whole again."""
    with suppress(UnreadableError):
        file, _ = saved_options.read_with_saved_options(station, data, name, ReadOptions())
        lines = data.split(b"\n", file.readings.select(pl.min("line")).item() - 1)
        return len(data) - len(lines[-1])
    return None


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
