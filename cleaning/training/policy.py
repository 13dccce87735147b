"""When a station is trained, and which version it uses."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, Sum
from django.utils import timezone

from cleaning import queue
from cleaning.dbn.history import is_enough, readings_needed
from cleaning.models import Block, Cleaner, Job, LabelChange, TrainedModel
from cleaning.results.inference import record_of
from cleaning.results.staleness import mark_stale
from stations.models import Station

GROWTH_WORTH_TRAINING = 1.25
# A model of under a year cannot see much further than this beyond its record.
NEW_SEASON = timedelta(days=25)
AFTER_FAILURE = timedelta(days=1)
ALL_SEASONS = timedelta(days=365)


def usable_readings(station: Station) -> dict[int, int]:
    blocks = Block.objects.filter(sensor__station=station).values("sensor")
    return dict(blocks.annotate(total=Sum("usable")).values_list("sensor", "total"))


def sensors_with_history(station: Station, usable: dict[int, int]) -> list[int]:
    records = {sensor.pk: record_of(station, [sensor]) for sensor in station.sensors.all()}
    return [
        pk
        for pk, record in records.items()
        if record and is_enough(record.last - record.first, usable.get(pk, 0), station.step)
    ]


def needs_training(cleaner: Cleaner) -> bool:
    station, model = cleaner.station, cleaner.model
    usable, needed = usable_readings(station), readings_needed(station.step)
    ready = sensors_with_history(station, usable)
    if not ready:
        return False
    if (
        not model
        or (model.name, model.step) != (cleaner.model_name, station.step)
        or cleaner.is_tainted(model)
    ):
        return True
    learned = dict(zip(model.sensor_ids, model.usable, strict=True))
    if any(learned.get(sensor, 0) < needed for sensor in ready):
        return True
    has_grown = sum(usable[sensor] for sensor in ready) >= GROWTH_WORTH_TRAINING * sum(model.usable)
    has_new_season = (
        model.last - model.first < ALL_SEASONS and (cleaner.last or model.last) - model.last >= NEW_SEASON
    )
    is_outdated = cleaner.is_contradicted or (model.name == "tower" and not model.has_survey)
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
    for cleaner in Cleaner.objects.filter(model__format__lt=TrainedModel.FORMAT, model_is_pinned=False):
        train_if_needed(cleaner)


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
