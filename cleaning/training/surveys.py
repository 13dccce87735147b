"""When a station's record is searched again for lasting faults. That needs no new version of its model."""

from cleaning import queue
from cleaning.models import Cleaner, Job, LabelChange
from cleaning.training.policy import has_failed_lately, readings_a_day, usable_readings


def needs_survey(cleaner: Cleaner) -> bool:
    """After each day's worth of readings, and after a change of labels."""
    station, model = cleaner.station, cleaner.model
    if not (model and model.has_survey and model.step == station.step):
        return False
    usable = usable_readings(station)
    seen = cleaner.surveyed_readings if cleaner.surveyed_at else sum(model.usable)
    learned = [sensor for sensor, count in zip(model.sensor_ids, model.usable, strict=True) if count]
    a_day = readings_a_day(station, station.sensors.filter(pk__in=learned))
    if abs(sum(usable.get(sensor, 0) for sensor in learned) - seen) >= a_day > 0:
        return True
    since = cleaner.surveyed_at or model.created_at
    return LabelChange.objects.filter(label__sensor__station=station, made_at__gt=since).exists()


def survey_if_needed(cleaner: Cleaner) -> None:
    if needs_survey(cleaner) and not has_failed_lately(cleaner.station, Job.Kind.SURVEY):
        queue.enqueue(Job.Kind.SURVEY, cleaner.station)
