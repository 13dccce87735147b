"""Keeping a file, and reading it with what its station remembers."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import zstandard
from django.db import transaction
from django.utils import timezone

from stations.formats import ReadOptions
from stations.formats.unpacking import check_size
from stations.models import Campaign, Station, Upload, UploadPart

KEEP_DRAFTS = timedelta(days=7)
PART_SIZE = 8 * 1024**2


def keep(station: Station, name: str, data: bytes, options: ReadOptions, **fields: Any) -> Upload:
    with keeping(station, name, data, options, **fields) as upload:
        return upload


@contextmanager
def keeping(
    station: Station, name: str, data: bytes, options: ReadOptions, **fields: Any
) -> Iterator[Upload]:
    """The transaction that keeps a file. On SQLite it holds up other writers, so the packing comes first."""
    check_size(len(data))
    fields |= {"name": printable(name), "size": len(data), "sha256": hashlib.sha256(data).hexdigest()}
    parts = [zstandard.compress(data[start : start + PART_SIZE]) for start in range(0, len(data), PART_SIZE)]
    with transaction.atomic():
        upload = Upload.objects.create(station=station, options=answers(options), **fields)
        for part in parts:
            UploadPart.objects.create(upload=upload, data=part)
        yield upload


def keep_again(upload: Upload, station: Station, **fields: Any) -> Upload:
    """The same file for another station. Its bytes are kept once, however many stations it holds."""
    same = {name: getattr(upload, name) for name in ("name", "size", "sha256", "options")}
    return Upload.objects.create(station=station, **same, **fields)


def printable(name: str) -> str:
    """A file's name may hold control characters, or bytes that are not UTF-8."""
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in name)[-255:]


def content(upload: Upload) -> bytes:
    return b"".join(pieces(upload))


def pieces(upload: Upload) -> Iterator[bytes]:
    """One query each, so that a slow download holds neither the whole file nor a cursor."""
    parts = upload.parts.all()
    if not parts.exists():
        copies = UploadPart.objects.filter(upload__sha256=upload.sha256)
        parts = copies.filter(upload=copies.values("upload")[:1])
    for pk in list(parts.order_by("pk").values_list("pk", flat=True)):
        yield zstandard.decompress(UploadPart.objects.get(pk=pk).data)


def stations_sharing(upload: Upload) -> set[int]:
    """Those whose columns are in the one copy of a network's file. Empty for a file of one station."""
    same = Upload.objects.filter(sha256=upload.sha256)
    return set(same.values_list("station", flat=True)) if same.filter(parts=None).exists() else set()


def answers(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value}


def options_from(saved: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{**saved, "columns": tuple(saved.get("columns", ()))})


def forget_drafts() -> None:
    """Files that were previewed and never imported."""
    Upload.objects.filter(status=Upload.Status.DRAFT, created_at__lt=timezone.now() - KEEP_DRAFTS).delete()
    Campaign.objects.filter(created_at__lt=timezone.now() - KEEP_DRAFTS).delete()
