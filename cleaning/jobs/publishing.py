"""The cleaning job: recompute what is stale, then publish all of it in one transaction."""

from django.db.models import Q

from cleaning.alerts.raising import alert_on_faults
from cleaning.jobs.claims import finishing
from cleaning.models import Block, Checkpoint, Cleaner, Episode, Job, TrainedModel
from cleaning.results import episodes
from cleaning.results.digest import refresh_digest
from cleaning.results.inference import CleanedMonth, Record, clean_months, record_of
from cleaning.results.judgements import judgements_of
from cleaning.results.months import month_of
from cleaning.scores.requests import rescore_if_reviewed
from cleaning.training.policy import train_if_needed
from cleaning.training.surveys import survey_if_needed
from stations.clock import LATEST, from_seconds, to_seconds
from stations.models import Station


def clean_station(job: Job) -> None:
    # The cleaner first: any change made after this raises its revision, and is cleaned again.
    cleaner = Cleaner.of(job.station)
    station = Station.objects.get(pk=job.station_id)
    record = record_of(station)
    trained = cleaner.model if cleaner.model and cleaner.model.step == station.step else None
    months = recompute(job, cleaner, record, trained) if record and cleaner.stale_from else []
    with finishing(job):
        current = Cleaner.locked(station)
        if record is None:
            clear(current)
        elif months:
            publish(current, record, trained, months)
        current.published_revision = cleaner.revision
        if current.revision == cleaner.revision:
            current.stale_from = current.stale_until = None
        current.save()
        refresh_digest(station)
        train_if_needed(current)
        survey_if_needed(current)


def recompute(job: Job, cleaner: Cleaner, record: Record, trained: TrainedModel | None) -> list[CleanedMonth]:
    assert cleaner.stale_from and cleaner.stale_until
    checkpoint = resuming_point(cleaner, record)
    judgements = judgements_of(cleaner.station_id, from_seconds(checkpoint.month), LATEST)
    months = []
    for cleaned in clean_months(record, trained, judgements, checkpoint, bytes(cleaner.survey)):
        months.append(cleaned)
        reached = cleaned.checkpoint.month
        job.progress = min(1, (reached - checkpoint.month) / (record.last + 1 - checkpoint.month))
        if reached > to_seconds(cleaner.stale_until) + record.step and is_unchanged(cleaned.checkpoint):
            break
    return months


def resuming_point(cleaner: Cleaner, record: Record) -> Checkpoint:
    """The month before the first stale one, since that month's verdicts looked ahead into it."""
    assert cleaner.stale_from
    unpublished = to_seconds(cleaner.last) + record.step if cleaner.last else record.first
    month = month_of(min(to_seconds(cleaner.stale_from) - record.step, unpublished, record.last), -1)
    afresh = Checkpoint(station_id=cleaner.station_id, month=month_of(record.first), own=b"", informed=b"")
    if month <= afresh.month:
        return afresh
    return Checkpoint.objects.filter(station=cleaner.station_id, month=month).first() or afresh


def is_unchanged(checkpoint: Checkpoint) -> bool:
    """If the filter has forgotten the change, all later results stand."""
    fields = {name: getattr(checkpoint, name) for name in ("station_id", "month", "own", "informed")}
    return Checkpoint.objects.filter(**fields).exists()


def publish(
    cleaner: Cleaner, record: Record, trained: TrainedModel | None, months: list[CleanedMonth]
) -> None:
    station = cleaner.station
    start, stop = months[0].blocks[0].month, months[-1].checkpoint.month
    outside = ~Q(month__range=(month_of(record.first), month_of(record.last)))
    Block.objects.filter(Q(month__gte=start, month__lt=stop) | outside, sensor__in=record.sensors).delete()
    Block.objects.bulk_create((block for month in months for block in month.blocks), batch_size=50)
    station.checkpoints.filter(Q(month__gt=start, month__lte=stop) | outside).delete()
    Checkpoint.objects.bulk_create((month.checkpoint for month in months), batch_size=50)
    cleaner.first, cleaner.last = from_seconds(record.first), from_seconds(record.last)
    cleaner.published_model = trained
    episodes.refresh(station, record, start, stop)
    alert_on_faults(station)
    rescore_if_reviewed(station, from_seconds(start), from_seconds(stop))


def clear(cleaner: Cleaner) -> None:
    """The station's last reading was withdrawn."""
    Block.objects.filter(sensor__station=cleaner.station).delete()
    Episode.objects.filter(sensor__station=cleaner.station).delete()
    cleaner.station.checkpoints.all().delete()
    cleaner.first = cleaner.last = cleaner.published_model = None
    rescore_if_reviewed(cleaner.station)
