"""Making a release: every format of one selection, from one state of the results."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from tempfile import TemporaryFile
from typing import IO

import zstandard
from django.contrib.auth.models import User
from django.db import IntegrityError, connection, transaction

from cleaning.models import Cleaner
from cleaning.results.months import months_between
from portal.backups import snapshot
from portal.exports.credit import Credit
from portal.exports.formats import FORMATS
from portal.exports.metadata import Metadata
from portal.exports.selection import Selection
from portal.models import Release, ReleaseFile, ReleasePart, ReleaseStation
from portal.releases.editions import NotPublishedError, NotYetError, name_taken, prepare
from stations.clock import to_seconds
from stations.models import Station
from stations.uploads import PART_SIZE

__all__ = ["NotPublishedError", "content", "one_moment", "publish", "save", "write_files"]


def publish(selection: Selection, name: str, description: str, author: User | None, site_url: str) -> Release:
    """At once, in this process. The site asks for a job instead."""
    Cleaner.of(selection.station)  # it cannot be created while only reading
    with ExitStack() as stack:
        with one_moment():
            unsaved = Release(name=name, created_by=author)
            release, metadata = prepare(unsaved, [selection], Credit(abstract=description), site_url)
            files = write_files(metadata, stack, lambda _: None)
        save(release, files)
    return release


def one_moment() -> AbstractContextManager[None]:
    """So that every format has the same rows, though loggers and experts go on working."""
    return nullcontext() if connection.in_atomic_block else snapshot()


def write_files(
    metadata: Metadata, stack: ExitStack, report: Callable[[float], None]
) -> Mapping[str, IO[bytes]]:
    """To disk first: on SQLite, a transaction this long would hold up every logger."""
    before, expected = last_changes(metadata), pieces_in(metadata)
    files = {end: stack.enter_context(TemporaryFile()) for end in FORMATS}  # noqa: SIM115
    for done, (extension, file) in enumerate(files.items()):
        for count, piece in enumerate(FORMATS[extension].stream(metadata)):
            file.write(piece)
            report((done + min(count / expected, 1)) / len(files))
        report((done + 1) / len(files))
    if last_changes(metadata) != before:  # inside a caller's transaction, which need be no snapshot
        raise NotYetError("The results changed while the files were being made. Publish again.")
    return files


def last_changes(metadata: Metadata) -> list[object]:
    return [Cleaner.of(station).changed_at for station in metadata.stations]


def pieces_in(metadata: Metadata) -> int:
    """Roughly: a month of a station, or in the wide layout a month of them all."""
    parts = [metadata] if metadata.selection.is_wide else metadata.parts
    return sum(len(months_between(*map(to_seconds, part.covered))) for part in parts if part.covered)


@transaction.atomic
def save(release: Release, files: Mapping[str, IO[bytes]], stations: Sequence[Station] = ()) -> None:
    try:
        release.save()
    except IntegrityError:
        raise name_taken(release) from None
    ReleaseStation.objects.bulk_create(
        ReleaseStation(release=release, station=one) for one in stations or [release.station]
    )
    for extension, file in files.items():
        size = file.tell()
        file.seek(0)
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[arg-type]
        stored = release.files.create(extension=extension, size=size, sha256=sha256)
        file.seek(0)
        while part := file.read(PART_SIZE):
            stored.parts.create(data=zstandard.compress(part))


def content(file: ReleaseFile) -> Iterator[bytes]:
    """A query a part, so that memory holds one at a time."""
    for pk in list(file.parts.order_by("pk").values_list("pk", flat=True)):
        yield zstandard.decompress(ReleasePart.objects.get(pk=pk).data)
