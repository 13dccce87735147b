"""A network's file holds several stations' readings, and the expert of one may not see them all."""

from dataclasses import replace

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied

from portal.access import hidden_stations, stations_of
from stations import uploads
from stations.models import Upload
from stations.report import ImportReport


def require_whole_file(user: User, upload: Upload) -> None:
    foreign = uploads.stations_sharing(upload) - set(stations_of(user).values_list("pk", flat=True))
    if (foreign or is_partly_hidden(user, upload)) and upload.created_by != user:
        raise PermissionDenied("This file also holds the readings of stations that you are not assigned to.")


def report_for(user: User | AnonymousUser, upload: Upload) -> ImportReport | None:
    """Warnings and skipped lines are of the whole file, and may quote any of its columns."""
    if not upload.report:
        return None
    report = ImportReport(**upload.report)
    return replace(report, warnings=[], skipped_lines=[]) if is_partly_hidden(user, upload) else report


def is_partly_hidden(user: User | AnonymousUser, upload: Upload) -> bool:
    return hidden_stations(user).exclude(pk=upload.station_id).filter(uploads__sha256=upload.sha256).exists()
