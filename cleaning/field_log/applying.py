"""Bringing a station's sensors and results into line with its changed field log."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.utils import timezone

from cleaning.corrections.open_ends import follow_field_log
from cleaning.field_log.effects import Effect, effect_between
from cleaning.labels.editing import take_effect
from cleaning.labels.lessons import update_doubts
from cleaning.models import Cleaner
from cleaning.results.digest import refresh_digest
from cleaning.results.judgements import changes_in
from cleaning.results.staleness import mark_periods
from stations.clock import DAY, to_seconds
from stations.deployments import absences_at, count_readings, events_of
from stations.models import Event, FormerHeight, Sensor, Station


def apply_log(station: Station, before: Sequence[Event], author: User | None = None) -> Effect:
    """`before` are the events that were in force. The caller holds the station's lock."""
    after, cleaner = events_of(station), Cleaner.of(station)
    follow_heights(before, after)
    follow_field_log(station, author)
    was, now = absences_at(station, before), absences_at(station, after)
    effect = effect_between(was, now)
    moved = [(one.start, one.end) for one in effect.refused + effect.restored]
    retired = [one.stamps for one in set(was) ^ set(now) if one.kind == Event.Kind.RETIRED]
    changes = set(changes_in(station.pk, before)) ^ set(changes_in(station.pk, after))
    if stale := [*moved, *retired, *((time, time) for _, time, _ in changes)]:
        ask_for_new_look(cleaner, effect)
        mark_periods(station, [(to_seconds(start), to_seconds(end)) for start, end in stale])
    if moved and cleaner.last:
        take_effect(station, min(start for start, _ in moved), max(end for _, end in moved))
        update_doubts(station)
    else:
        refresh_digest(station)  # which renews the ETags, as the log is in the downloads
    return effect


def ask_for_new_look(cleaner: Cleaner, effect: Effect) -> None:
    """The next cleaning asks for a survey, and for training if a day of what was learned has changed."""
    if not (model := cleaner.model):
        return
    seconds = sum(
        count_readings(sensor, max(start, model.first), min(end, model.last)) * (sensor.step or model.step)
        for sensor, start, end, _ in effect.refused + effect.restored
    )
    cleaner.is_contradicted |= seconds >= DAY
    cleaner.surveyed_at, cleaner.surveyed_readings = timezone.now(), 0
    cleaner.save(update_fields=["is_contradicted", "surveyed_at", "surveyed_readings"])


def follow_heights(before: Sequence[Event], after: Sequence[Event]) -> None:
    """A sensor has the latest height in the log. Both lists are in order of time."""
    was, now = (
        {one.sensor_id: (one.pk, one.height) for one in events if one.sensor_id and one.height is not None}
        for events in (before, after)
    )
    for sensor in Sensor.objects.filter(pk__in=[pk for pk in was | now if was.get(pk) != now.get(pk)]):
        if sensor.pk not in was:
            FormerHeight.objects.update_or_create(sensor=sensor, defaults={"height": sensor.height})
        if sensor.pk in now:
            sensor.height = now[sensor.pk][1]
        elif former := FormerHeight.objects.filter(sensor=sensor).first():
            sensor.height = former.height
        sensor.save(update_fields=["height"])
