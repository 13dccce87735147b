"""Ending a correction that had no end where the field log says, for as long as it says so."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from cleaning.corrections.checking import end_by_log
from cleaning.corrections.editing import record
from cleaning.models import Cleaner, Correction
from stations.clock import LATEST
from stations.models import Station

ENDED, REOPENED = "ended", "reopened"


@transaction.atomic
def follow_field_log(station: Station, author: User | None) -> None:
    """An end that an expert has set, or saved since, is left alone."""
    Cleaner.locked(station)
    standing = Correction.objects.filter(sensor__station=station, removed=False)
    for correction in standing.filter(Q(end=None) | Q(changes__action=ENDED)).distinct():
        if (end := _end_for(correction)) != correction.end:
            correction.end, correction.version = end, correction.version + 1
            correction.save()
            record(station, [correction], ENDED if end else REOPENED, author)


def _end_for(correction: Correction) -> datetime | None:
    end, latest = end_by_log(correction), correction.changes.last()
    if correction.end is None:
        return end
    if not latest or latest.action != ENDED:
        return correction.end
    # One that was made since, for the time after this end, took that time to be uncorrected.
    sensors = correction.mend.sensors
    successors = Correction.objects.filter(
        Q(sensor__in=sensors) | Q(partner__in=sensors),
        Q(end=None) | Q(end__gt=correction.end),
        start__lte=end or LATEST,
        created_at__gt=latest.made_at,
        removed=False,
    )
    return correction.end if (end or LATEST) > correction.end and successors.exists() else end
