"""Deciding what is news."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from cleaning import queue
from cleaning.alerts.recipients import subscribers_of, webhooks_of
from cleaning.models import Alert, Cleaner, Episode, Job
from cleaning.results.grouping import FEWEST_RECURRING
from stations.clock import stamp
from stations.deployments import was_away
from stations.models import Station

# Anything that ended longer ago is history, however lately it was uploaded.
NEWS = timedelta(days=1)
# Revision moves an episode's ends, so it is recognised by overlap.
SLACK = timedelta(hours=3)


def alert_on_faults(station: Station) -> None:
    episodes = Episode.objects.filter(sensor__station=station, is_question=False).select_related("sensor")
    for episode in episodes.filter(end__gte=timezone.now() - NEWS, verdict=Episode.Verdict.UNDECIDED):
        if episode.sensor in was_away(station, episode.end, episode.end):
            continue
        parts = list(episode.parts.all())
        told = station.alerts.filter(
            event=Alert.Event.OPENED,
            sensor__in=[episode.sensor_id, episode.partner_id, *(part.sensor_id for part in parts)],
            start__lte=episode.end + SLACK,
            end__gte=episode.start - SLACK,
        )
        if episode.is_group and not episode.is_outage:  # told once as a whole, and not at each recurrence
            told = told.filter(start__lte=episode.start + SLACK, end__gte=parts[FEWEST_RECURRING - 1].start)
        elif episode.is_open:  # if it was said to have ended, it has come back
            told = told.filter(Q(awaits_end=True) | Q(end__gte=episode.end))
        if not told.exists():
            fields = {"sensor": episode.sensor, "start": episode.start, "end": episode.end}
            announce(station, Alert.Event.OPENED, episode.explanation, awaits_end=episode.is_open, **fields)
    for alert in station.alerts.filter(awaits_end=True):
        singles = Episode.singles.filter(sensor=alert.sensor_id)
        same = singles.filter(start__lte=alert.end + SLACK, end__gte=alert.start).last()
        follow(alert, same and (same.group or same))


def follow(alert: Alert, episode: Episode | None) -> None:
    alert.end = max(alert.end, episode.end) if episode else alert.end
    alert.awaits_end = bool(episode and episode.is_open)
    alert.save()
    if not alert.awaits_end:
        text = (
            episode.explanation if episode else f"Later readings show no fault at {alert.sensor} after all."
        )
        announce(
            alert.station, Alert.Event.ENDED, text, sensor=alert.sensor, start=alert.start, end=alert.end
        )


def alert_on_silence() -> None:
    now = timezone.now()
    arriving = Job.objects.filter(kind__in=[Job.Kind.IMPORT, Job.Kind.CLEAN], status__in=Job.UNFINISHED)
    behind = set(arriving.values_list("station", flat=True))
    for cleaner in (
        Cleaner.objects.filter(station__silence_hours__gt=0).select_related("station").defer("digest")
    ):
        station, last = cleaner.station, cleaner.last
        patience = timedelta(hours=station.silence_hours, seconds=station.step)
        if not last or last + patience >= now or station.pk in behind:
            continue
        if was_live(station, last, patience) and is_expected(station, now - patience, now):
            with transaction.atomic():
                Cleaner.locked(station)
                if not station.alerts.filter(event=Alert.Event.SILENT, start=last).exists():
                    text = f"No reading since {stamp(last)}: check the logger, its power and its link."
                    announce(station, Alert.Event.SILENT, text, start=last, end=now)


def was_live(station: Station, last: datetime, patience: timedelta) -> bool:
    """A station whose readings came as an old file never was speaking, so it has not fallen silent."""
    newest = station.uploads.filter(last__gte=last - timedelta(seconds=station.step))
    return newest.filter(created_at__lte=last + patience).exists()


def is_expected(station: Station, start: datetime, end: datetime) -> bool:
    """Whether any of its sensors was in the field all this while."""
    return len(was_away(station, start, end)) < station.sensors.count()


def announce(station: Station, event: Alert.Event, text: str, **fields: Any) -> None:
    alert = Alert.objects.create(station=station, event=event, text=text, **fields)
    for user in subscribers_of(station):
        queue.enqueue(Job.Kind.ALERT, station, alert=alert.pk, user=user.pk)
    for webhook in webhooks_of(station):
        queue.enqueue(Job.Kind.ALERT, station, alert=alert.pk, webhook=webhook.pk)
