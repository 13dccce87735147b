"""Working out the streams of what release 0.1 stored, from the files that it kept."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction

from stations import uploads
from stations.formats import LoggerFile
from stations.formats.types import Origin
from stations.models import Station, Stream, Upload
from stations.network.origins import identity, is_housekeeping, spacing
from stations.streams import feeding, headerless
from stations.streams.identity import find_or_add
from stations.streams.probing import Source, probe, whole_lines

MOST_FILES = 100  # the newest, and as many again that differ in name or columns
HANDOVER = timedelta(days=1)


class Sample(NamedTuple):
    upload: Upload
    file: LoggerFile  # its beginning


@dataclass
class Candidate:
    samples: list[Sample]  # the oldest first

    @property
    def origin(self) -> Origin:
        return self.samples[-1].file.origin

    @property
    def codes(self) -> dict[str, str]:
        return {column: code for upload, _ in self.samples for column, code in upload.columns.items()}

    @property
    def rank(self) -> tuple[float, int]:
        return min(spacing(file) for _, file in self.samples), self.samples[0].upload.pk

    @property
    def span(self) -> tuple[datetime, datetime]:
        ends = [end for upload, _ in self.samples for end in (upload.first, upload.last) if end]
        return min(ends), max(ends)

    def clashes_with(self, other: "Candidate") -> bool:
        """It shares a sensor with the other, and did not simply take over from it."""
        if not set(self.codes.values()) & set(other.codes.values()):
            return False
        (first, last), (other_first, other_last) = self.span, other.span
        together = min(last, other_last) - max(first, other_first)
        ran_together = together >= min(HANDOVER, (last - first) / 2, (other_last - other_first) / 2)
        is_stray = len(self.samples) == 1 and not self.samples[0].upload.teaches
        is_foreign = is_stray and self.origin.site not in ("", self.origin.serial, other.origin.site)
        return self.origin.serial == other.origin.serial or ran_together or is_foreign


def seed(station: Station) -> None:
    """Where 0.1 mixed two streams in a sensor, only the finer, or else the earlier, goes on feeding it."""
    older = Upload.objects.filter(station=station.pk, stream_was_sought=False, status__in=Upload.IN_USE)
    if not older.exists():
        return
    candidates: dict[Origin, Candidate] = {}
    for upload in older.filter(pk__in=worth_reading(list(older.values_list("pk", "name", "columns")))):
        file = beginning(upload)
        if file and any(file.origin) and (upload.teaches or not is_housekeeping(file.origin)):
            candidates.setdefault(identity(file.origin), Candidate([])).samples.insert(
                0, Sample(upload, file)
            )
    kept: list[Candidate] = []
    for candidate in sorted(candidates.values(), key=lambda candidate: candidate.rank):
        if not any(map(candidate.clashes_with, kept)):
            kept.append(candidate)
    with transaction.atomic():
        for candidate in sorted(kept, key=lambda candidate: candidate.samples[-1].upload.pk):
            stream = find_or_add(station, candidate.origin, Stream.Status.ACCEPTED)
            feeding.add_feeds(stream, candidate.codes)
            for sample in candidate.samples[-headerless.ROWS_KEPT :]:
                headerless.note_heading(stream, *sample)
            older.filter(pk__in=[upload.pk for upload, _ in candidate.samples]).update(stream=stream)
        older.update(stream_was_sought=True)


def worth_reading(newest_first: list[tuple[int, str, dict[str, str]]]) -> set[int]:
    kinds: dict[str, int] = {}
    for pk, name, columns in newest_first:
        kinds.setdefault(f"{name} {columns}", pk)
    return {pk for pk, *_ in newest_first[:MOST_FILES]} | set(list(kinds.values())[:MOST_FILES])


def beginning(upload: Upload) -> LoggerFile | None:
    data, options = uploads.content(upload), uploads.options_from(upload.options)
    head = whole_lines(data)
    # A packed file cannot be cut.
    return probe(Source(head, upload.name), options, {}) or probe(Source(data, upload.name), options, {})
