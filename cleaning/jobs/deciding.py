"""The uploads of a stream that waits for an expert's decision, or that an expert ignores."""

from dataclasses import asdict

import polars as pl
from django.db import transaction
from django.db.models import QuerySet

from cleaning.alerts.raising import announce
from cleaning.models import Alert, Cleaner
from stations.formats import LoggerFile
from stations.models import Stream, Upload
from stations.report import ImportReport
from stations.streams import headerless, holding

UPLOAD_STATUS = {Stream.Status.HELD: Upload.Status.HELD, Stream.Status.IGNORED: Upload.Status.IGNORED}


def set_aside(upload: Upload, file: LoggerFile, stream: Stream) -> ImportReport:
    """Its options and columns stay unsettled, for the decision may change them."""
    report = ImportReport(file.format, file.zone, refusal=holding.why_barred(stream))
    upload.first, upload.last = file.readings.select(first=pl.min("time"), last=pl.max("time")).row(0)
    if stream.status == Stream.Status.HELD and not stream.uploads.exists():
        announce(upload.station, Alert.Event.HELD, report.refusal, start=upload.first, end=upload.last)
    upload.stream, upload.report = stream, asdict(report)
    upload.status = UPLOAD_STATUS[Stream.Status(stream.status)]
    upload.save(update_fields=["stream", "status", "report", "first", "last", "heading"])
    headerless.note_heading(stream, upload, file)
    return report


def unused_uploads(stream: Stream) -> QuerySet[Upload]:
    return stream.uploads.filter(status__in=UPLOAD_STATUS.values()).order_by("pk")


def reopened(stream: Stream) -> list[Upload]:
    """What was set aside, ready to be imported now that its stream is accepted."""
    uploads = list(unused_uploads(stream))
    unused_uploads(stream).update(status=Upload.Status.WAITING, report={})
    return uploads


@transaction.atomic
def ignore(stream: Stream) -> None:
    """From now on. What it has already stored stays in use."""
    Cleaner.locked(stream.station)
    stream.status = Stream.Status.IGNORED
    stream.save(update_fields=["status"])
    report = asdict(ImportReport(refusal=holding.why_barred(stream)))
    unused_uploads(stream).update(status=Upload.Status.IGNORED, report=report)
