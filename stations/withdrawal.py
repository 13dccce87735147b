"""Taking a wrong upload's readings out of use. Its file is kept."""

from collections.abc import Callable
from contextlib import nullcontext, suppress

from django.db.models import Model, ProtectedError, QuerySet

from stations import rows, saved_options, steps, storing
from stations.clock import to_seconds
from stations.formats import LoggerFile
from stations.models import Conflict, Reading, Station, Upload
from stations.report import ImportReport
from stations.streams import feeding
from stations.turns import Turn


def withdraw(upload: Upload, *, keep_rows: bool = False) -> list[Upload]:
    """Returns it and any identical copies. Follow with `store_again` for `heirs`, and then `tidy`.

    If it is to `keep_rows`, first `erase` each.
    """
    imported = in_use(upload.station)
    copies = [
        other
        for other in imported.filter(sha256=upload.sha256)
        if (other.first, other.columns, other.options) == (upload.first, upload.columns, upload.options)
    ]
    for copy in () if keep_rows else copies:
        erase(copy)
    imported.filter(pk__in=[copy.pk for copy in copies]).update(status=Upload.Status.WITHDRAWN)
    feeding.unlearn(upload)
    if any(copy.teaches for copy in copies):
        saved_options.discard_options(upload, imported)
    return copies


def erase(upload: Upload, turn: Turn = nullcontext) -> None:
    rows.erase(upload.pk, upload.station.sensors.values_list("pk", flat=True), turn)


def in_use(station: Station) -> QuerySet[Upload]:
    return station.uploads.filter(status__in=Upload.IN_USE)


def heirs(upload: Upload) -> list[Upload]:
    """Uploads whose repeated or conflicting readings may now be the only word on their times."""
    overlapping = in_use(upload.station).filter(first__lte=upload.last, last__gte=upload.first).order_by("pk")
    return [other for other in overlapping if other.report["repeated"] or other.report["conflicting"]]


def store_again(
    upload: Upload,
    turn: Turn = nullcontext,
    label: Callable[[Upload, LoggerFile, storing.Added], None] | None = None,
) -> tuple[LoggerFile, storing.Added]:
    """It can be repeated if interrupted. `label` hears of the readings before any of them is in use."""
    earlier = ImportReport(**upload.report)
    file = saved_options.read(upload)
    report = storing.report_on(file)
    readings = storing.believable(upload, file, report)
    with turn():
        sensors = storing.sensors_for(upload, readings, file, report)
    shares = storing.shares_of(upload, readings, sensors, report)
    added = storing.added_by(shares)
    # Its own readings were found stored already, and are no repeats.
    own = rows_of(Reading, upload).count()
    report.new, report.repeated = report.new + own, report.repeated - own
    if label:
        with turn():
            label(upload, file, added)
    rows.erase(upload.pk, [sensor.pk for sensor in sensors], turn, [Conflict])
    storing.write(upload, shares, turn)
    with turn():
        storing.settle(upload, readings, file, report)
        upload.report |= {"repeated_lines": "", "new_sensors": earlier.new_sensors}
        upload.report["warnings"] = earlier.warnings
        upload.save(update_fields=["report"])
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
