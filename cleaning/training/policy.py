"""When a station is trained, and which version it uses."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, Sum
from django.utils import timezone

from cleaning import queue
from cleaning.dbn.history import is_enough, is_too_slow, readings_needed
from cleaning.models import Block, Cleaner, Job, LabelChange, TrainedModel
from cleaning.pipeline.sensors import history_counts
from cleaning.results.reading import own_results
from cleaning.results.staleness import mark_stale
from stations import rows, steps
from stations.clock import DAY
from stations.models import Sensor, Station

GROWTH_WORTH_TRAINING = 1.25
# A model of under a year cannot see much further than this beyond its record.
NEW_SEASON = timedelta(days=25)
AFTER_FAILURE = timedelta(days=1)
ALL_SEASONS = timedelta(days=365)


def usable_readings(station: Station) -> dict[int, int]:
    blocks = Block.objects.filter(sensor__station=station).values("sensor")
    return dict(blocks.annotate(total=Sum("usable")).values_list("sensor", "total"))


def readings_a_day(station: Station, sensors: Iterable[Sensor]) -> float:
    """That the model's grid has room for."""
    return sum(DAY / max(sensor.step or 0, station.step) for sensor in sensors)


def has_history(station: Station, sensor: Sensor, usable: int) -> bool:
    """By the model's own test, or a sensor that it will not learn would be trained without end."""
    first, last = rows.extent([sensor]) or (0, 0)
    if not is_enough((last - first) // 1000, usable, DAY):  # not even for the slowest of loggers
        return False
    return history_counts(own_results([sensor]).series, [sensor])[0] > 0


def learned_by(model: TrainedModel) -> set[int]:
    # Release 0.1 also counted the readings of sensors that had too few.
    least = readings_needed(model.step) if model.format == 1 else 1
    return {pk for pk, count in zip(model.sensor_ids, model.usable, strict=True) if count >= least}


def needs_training(cleaner: Cleaner) -> bool:
    station, model = cleaner.station, cleaner.model
    usable, sensors = usable_readings(station), list(station.sensors.all())
    if (
        not model
        or (model.name, model.step) != (cleaner.model_name, station.step)
        or cleaner.is_tainted(model)
    ):
        return any(has_history(station, sensor, usable.get(sensor.pk, 0)) for sensor in sensors)
    learned = learned_by(model)
    if any(has_history(station, one, usable.get(one.pk, 0)) for one in sensors if one.pk not in learned):
        return True
    if not learned:
        return False
    has_grown = sum(usable.get(pk, 0) for pk in learned) >= GROWTH_WORTH_TRAINING * sum(model.usable)
    has_new_season = (
        model.last - model.first < ALL_SEASONS and (cleaner.last or model.last) - model.last >= NEW_SEASON
    )
    is_outdated = cleaner.is_contradicted or (model.name == "tower" and not model.has_survey)
    is_outdated |= any(one.pk in learned and not one.is_air for one in sensors)
    return (has_grown or has_new_season or is_outdated) and not cleaner.model_is_pinned


def has_failed_lately(station: Station | None, kind: Job.Kind) -> bool:
    """A job that cannot succeed must not start again with each new reading. None is for any station."""
    failed = (station.jobs if station else Job.objects).filter(kind=kind, status=Job.Status.FAILED)
    return failed.filter(finished_at__gt=timezone.now() - AFTER_FAILURE).exists()


def train_if_needed(cleaner: Cleaner) -> None:
    if needs_training(cleaner):
        if not has_failed_lately(cleaner.station, Job.Kind.TRAIN):
            queue.enqueue(Job.Kind.TRAIN, cleaner.station)
    elif cleaner.model and cleaner.is_tainted(cleaner.model):  # and too little history is left to replace it
        put_to_use(cleaner.station, None, pinned=False)


@transaction.atomic
def put_to_use(station: Station, model: TrainedModel | None, *, pinned: bool) -> None:
    """Promoting a candidate and rolling back are both this."""
    cleaner = Cleaner.locked(station)
    cleaner.model, cleaner.model_is_pinned = model, pinned
    cleaner.model_name = model.name if model else cleaner.model_name
    cleaner.survey, cleaner.surveyed_at, cleaner.is_contradicted = b"", None, False
    cleaner.save()
    mark_stale(station)


def retrain_older_formats() -> None:
    """So that a station which gets no new readings still gains by an upgrade."""
    for station in Station.objects.filter(cleaner__last__isnull=False, cleaner__published_sensors={}):
        publish_own_rows(station)
    lacking = Block.objects.filter(climatology__isnull=True).values("sensor__station")
    for station in Station.objects.filter(pk__in=lacking, cleaner__stale_from=None):
        mark_stale(station)  # earlier releases marked neither questions nor climatology
    for cleaner in Cleaner.objects.filter(model__format__lt=TrainedModel.FORMAT, model_is_pinned=False):
        train_if_needed(cleaner)


@transaction.atomic
def publish_own_rows(station: Station) -> None:
    """For results in the first format of blocks, which held only the grid's rows."""
    cleaner = Cleaner.locked(station)
    station.refresh_from_db()
    for sensor in station.sensors.filter(step=None):
        steps.follow_sensor(station, sensor)
    learned = station.sensors.filter(pk__in=learned_by(cleaner.model) if cleaner.model else [])
    if any(is_too_slow(sensor.step or 0, station.step) for sensor in learned):
        cleaner.is_contradicted = True
        cleaner.save(update_fields=["is_contradicted"])
    mark_stale(station)


def retrain_on_schedule() -> None:
    """A candidate for each station whose newest model is old and has not seen the latest feedback."""
    if not settings.RETRAIN_EVERY:
        return
    long_ago = timezone.now() - settings.RETRAIN_EVERY
    tried = Job.objects.filter(kind=Job.Kind.RETRAIN, created_at__gt=long_ago).values("station")
    for station in Station.objects.exclude(Q(trained_models__created_at__gt=long_ago) | Q(pk__in=tried)):
        newest = station.trained_models.first()
        if newest and (
            LabelChange.objects.filter(label__sensor__station=station, made_at__gt=newest.created_at).exists()
            or station.reviews.filter(created_at__gt=newest.created_at).exists()
        ):
            queue.enqueue(Job.Kind.RETRAIN, station)
