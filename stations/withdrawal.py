"""Taking a wrong upload's readings out of use. Its file is kept."""

from contextlib import suppress
from dataclasses import asdict

from django.db.models import Model, ProtectedError, QuerySet

from stations import saved_options, steps, storing
from stations.clock import to_seconds
from stations.formats import LoggerFile
from stations.models import Conflict, Reading, Station, Upload
from stations.report import ImportReport
from stations.streams import feeding


def withdraw(upload: Upload) -> list[Upload]:
    """Returns it and any identical copies. Follow with `store_again` for `heirs`, and then `tidy`."""
    imported = in_use(upload.station)
    copies = [
        other
        for other in imported.filter(sha256=upload.sha256)
        if (other.first, other.columns, other.options) == (upload.first, upload.columns, upload.options)
    ]
    for copy in copies:
        rows_of(Reading, copy).delete()
        rows_of(Conflict, copy).delete()
    imported.filter(pk__in=[copy.pk for copy in copies]).update(status=Upload.Status.WITHDRAWN)
    feeding.unlearn(upload)
    if any(copy.teaches for copy in copies):
        saved_options.discard_options(upload, imported)
    return copies


def in_use(station: Station) -> QuerySet[Upload]:
    return station.uploads.filter(status__in=Upload.IN_USE)


def heirs(upload: Upload) -> list[Upload]:
    """Uploads whose repeated or conflicting readings may now be the only word on their times."""
    overlapping = in_use(upload.station).filter(first__lte=upload.last, last__gte=upload.first).order_by("pk")
    return [other for other in overlapping if other.report["repeated"] or other.report["conflicting"]]


def store_again(upload: Upload) -> tuple[LoggerFile, storing.Added]:
    earlier = ImportReport(**upload.report)
    rows_of(Conflict, upload).delete()
    upload.trust_clock = True
    file = saved_options.read(upload)
    report, added = storing.store(upload, file)
    # Its own readings were found stored already, and are no repeats.
    report.new, report.repeated = report.new + earlier.new, report.repeated - earlier.new
    report.repeated_lines, report.new_sensors, report.warnings = "", earlier.new_sensors, earlier.warnings
    upload.report = asdict(report)
    upload.status = Upload.Status.STORED if report.new else Upload.Status.NOTHING_NEW
    upload.save()
    return file, added


def tidy(upload: Upload) -> None:
    """Forget the sensors, and the step, that only this upload brought."""
    station = upload.station
    for sensor in station.sensors.filter(code__in=upload.report["new_sensors"]):
        if not sensor.reading_set.exists():
            with suppress(ProtectedError):  # an expert has labelled it
                sensor.delete()
    if not station.uploads.filter(status=Upload.Status.STORED).exists():
        station.step_is_fixed = False
        station.save(update_fields=["step_is_fixed"])
    else:
        steps.follow_withdrawal(upload)


def rows_of(model: type[Model], upload: Upload) -> QuerySet:
    # By sensor and time, since an index by upload would slow every import.
    assert upload.first and upload.last
    return model._default_manager.filter(
        sensor__in=list(upload.station.sensors.all()),
        time__range=(to_seconds(upload.first) * 1000, (to_seconds(upload.last) + 1) * 1000),
        upload=upload,
    )
