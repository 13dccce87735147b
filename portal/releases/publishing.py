"""Making a release: every format of one selection, from one state of the results."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from tempfile import TemporaryFile
from typing import IO

import zstandard
from django.conf import settings
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils.text import slugify

from cleaning.models import Cleaner
from portal.exports.formats import FORMATS
from portal.exports.metadata import Metadata, describe
from portal.exports.selection import Selection
from portal.models import Release, ReleaseFile, ReleasePart
from stations.uploads import PART_SIZE


class NotPublishedError(Exception):
    """A refusal, as a sentence."""


def publish(selection: Selection, name: str, description: str, author: User | None, site_url: str) -> Release:
    station = selection.station
    release = Release(station=station, name=name, description=description, created_by=author)
    release.slug = slug_for(release)
    before = Cleaner.of(station)
    metadata = release_metadata(release, selection, settings.SITE_URL or site_url)
    refuse_unless_ready(release, metadata, before)
    assert metadata.covered
    release.start, release.end = metadata.covered
    release.metadata, release.created_at = metadata.as_series_json(), metadata.generated_at
    with ExitStack() as stack:
        # Written to disk first: on SQLite, a transaction this long would hold up every logger.
        files = {extension: stack.enter_context(TemporaryFile()) for extension in FORMATS}
        for extension, file in files.items():
            file.writelines(FORMATS[extension].stream(metadata))
        if Cleaner.of(station).changed_at != before.changed_at:
            raise NotPublishedError("The results changed while the files were being made. Publish again.")
        save(release, files)
    return release


def slug_for(release: Release) -> str:
    """A name with no Latin letters or digits is known by its hash. Marks part words, so 1.2 is not 12."""
    name = slugify(re.sub(r"\W", " ", release.name)) or hashlib.sha256(release.name.encode()).hexdigest()[:8]
    return f"{slugify(release.station.code)}-{name[: Release.LONGEST_NAME]}"


def release_metadata(release: Release, selection: Selection, site_url: str) -> Metadata:
    live = describe(selection)
    title, address = f"{live.title}: {release.name}", site_url + release.get_absolute_url()
    citation = (
        f"{settings.SITE_NAME} ({live.generated_at.year}). {title} [Data set]."
        f" Cleaning model: {live.model_version}. {address}"
    )
    return replace(live, title=title, citation=citation, address=address)


def refuse_unless_ready(release: Release, metadata: Metadata, cleaner: Cleaner) -> None:
    if Release.objects.filter(slug=release.slug).exists():
        raise name_taken(release)
    if metadata.covered is None:
        raise NotPublishedError("The station has no cleaned readings in this period.")
    if cleaner.stale_from and cleaner.stale_from <= metadata.selection.bounds[1] + metadata.selection.lag:
        raise NotPublishedError("New readings or labels are still being cleaned. Publish when that is done.")


def name_taken(release: Release) -> NotPublishedError:
    return NotPublishedError(f"The address {release.get_absolute_url()} is taken: choose another name.")


@transaction.atomic
def save(release: Release, files: Mapping[str, IO[bytes]]) -> None:
    try:
        release.save()
    except IntegrityError:
        raise name_taken(release) from None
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
