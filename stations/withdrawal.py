"""Taking a wrong upload's readings out of use. Its file is kept."""

from contextlib import suppress

from django.db.models import Model, ProtectedError, QuerySet

from stations import storing, uploads
from stations.clock import to_seconds
from stations.models import Conflict, Reading, Upload


def withdraw(upload: Upload) -> list[Upload]:
    """Leave the station as if the upload had never come. Returns it and any identical copies."""
    imported = upload.station.uploads.filter(status__in=[Upload.Status.STORED, Upload.Status.NOTHING_NEW])
    copies = [
        other
        for other in imported.filter(sha256=upload.sha256)
        if (other.first, other.columns, other.options) == (upload.first, upload.columns, upload.options)
    ]
    for copy in copies:
        rows_of(Reading, copy).delete()
        rows_of(Conflict, copy).delete()
    imported.filter(pk__in=[copy.pk for copy in copies]).update(status=Upload.Status.WITHDRAWN)
    for other in imported.filter(first__lte=upload.last, last__gte=upload.first).order_by("pk"):
        if other.report["repeated"] or other.report["conflicting"]:
            store_again(other)
    free_unused(upload)
    return copies


def store_again(upload: Upload) -> None:
    """What it repeated or contradicted may now be the only word on those times."""
    rows_of(Reading, upload).delete()
    rows_of(Conflict, upload).delete()
    upload.trust_clock = True
    storing.store(upload, uploads.read(upload))


def free_unused(upload: Upload) -> None:
    """Forget the sensors, and the step, that only this upload brought."""
    station = upload.station
    for sensor in station.sensors.filter(code__in=upload.report["new_sensors"]):
        if not sensor.reading_set.exists():
            with suppress(ProtectedError):  # an expert has labelled it
                sensor.delete()
    if not station.uploads.filter(status=Upload.Status.STORED).exists():
        station.step_is_fixed = False
        station.save(update_fields=["step_is_fixed"])


def rows_of(model: type[Model], upload: Upload) -> QuerySet:
    # By sensor and time, since an index by upload would slow every import.
    assert upload.first and upload.last
    return model._default_manager.filter(
        sensor__in=list(upload.station.sensors.all()),
        time__range=(to_seconds(upload.first) * 1000, (to_seconds(upload.last) + 1) * 1000),
        upload=upload,
    )
