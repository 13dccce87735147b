"""The cleaning job: recompute what is stale, or a slice of it, and publish that in one transaction."""

from django.db.models import Q

from cleaning import queue
from cleaning.alerts.raising import alert_on_faults
from cleaning.jobs import slices
from cleaning.jobs.claims import finishing
from cleaning.jobs.correcting import corrected_cleaner, note_published
from cleaning.jobs.slices import LIVE_MONTHS
from cleaning.labels.lessons import lessons_of, update_doubts, update_sequels
from cleaning.models import Block, Checkpoint, Cleaner, Episode, Job, TrainedModel
from cleaning.results import episodes
from cleaning.results.days import refresh_days
from cleaning.results.digest import refresh_digest
from cleaning.results.inference import CleanedMonth, clean_months
from cleaning.results.judgements import judgements_of
from cleaning.results.months import consecutive, month_of
from cleaning.results.record import Record, record_of
from cleaning.results.staleness import sensors_as_published, stale_months
from cleaning.scores.requests import rescore_if_reviewed
from cleaning.training.comparisons import compare_if_needed
from cleaning.training.policy import train_if_needed
from cleaning.training.surveys import survey_if_needed
from stations.clock import from_seconds
from stations.models import Station


def clean_station(job: Job) -> None:
    # The cleaner first: any change made after this raises its revision, and is cleaned again.
    cleaner = corrected_cleaner(job)
    station = Station.objects.get(pk=job.station_id)
    record = record_of(station)
    trained = cleaner.model if cleaner.model and cleaner.model.step == station.step else None
    months = recompute(job, cleaner, record, trained) if record and cleaner.stale_from else []
    cleaned = [month.blocks[0].month for month in months]
    left = slices.periods_left(cleaner, record, cleaned) if record and months else []
    with finishing(job):
        current = Cleaner.locked(station)
        if record is None:
            clear(current)
        elif months:
            cleaned = publish(current, record, trained, months, is_last=not left)
        if not left:
            current.published_revision = cleaner.revision
        current.keep_stale([*left, *(period for period in current.stale if period[2] > cleaner.revision)])
        current.save()
        note_published(station)
        refresh_digest(station)
        if record is None:
            refresh_days(station)
        for run in consecutive(cleaned):
            refresh_days(station, from_seconds(run[0]), from_seconds(month_of(run[-1], 1)))
        if left:
            queue.enqueue(Job.Kind.CLEAN, station)
        else:
            follow_up(current, len(months), is_new_model=bool(months) and trained != cleaner.published_model)


def follow_up(cleaner: Cleaner, months: int, *, is_new_model: bool) -> None:
    """All that goes by the whole record, and so waits for the last slice."""
    if is_new_model:
        rescore_if_reviewed(cleaner.station)
        update_sequels(cleaner.station)  # between trainings, the daily survey does this and the doubts
    if is_new_model or months > LIVE_MONTHS:
        update_doubts(cleaner.station)
    train_if_needed(cleaner)
    survey_if_needed(cleaner)
    compare_if_needed(cleaner)


def recompute(job: Job, cleaner: Cleaner, record: Record, trained: TrainedModel | None) -> list[CleanedMonth]:
    """The stale months, or a slice of them."""
    stale = slices.next_slice(record, stale_months(cleaner, record), live=job.queue == Job.Queue.LIVE)
    judgements = judgements_of(cleaner.station_id, corrections=record.corrections)
    lessons = lessons_of(cleaner)
    months = []
    for run in consecutive(stale):
        checkpoint = resuming_point(cleaner, record, run[0])
        for cleaned in clean_months(record, trained, judgements, checkpoint, bytes(cleaner.survey), lessons):
            if cleaned.checkpoint.month > run[0]:
                months.append(cleaned)
            job.progress = len(months) / len(stale)
            if cleaned.checkpoint.month > run[-1]:
                break
    return months


def resuming_point(cleaner: Cleaner, record: Record, month: int | None = None) -> Checkpoint:
    """For this month, or the first stale one. If it has no current checkpoint, the month before makes one."""
    stale = stale_months(cleaner, record)
    month = stale[0] if month is None else month
    before = max(month_of(month, -1), month_of(record.first))
    afresh = Checkpoint(station_id=cleaner.station_id, month=before, own=b"", informed=b"")
    stored = Checkpoint.objects.filter(station=cleaner.station_id, month=month).first()
    return stored if stored and month > before and before not in stale else afresh


def is_unchanged(checkpoint: Checkpoint) -> bool:
    """Whether just this checkpoint is stored. Release 0.1 stopped cleaning there."""
    fields = {name: getattr(checkpoint, name) for name in ("station_id", "month", "own", "informed")}
    return Checkpoint.objects.filter(**fields).exists()


def publish(
    cleaner: Cleaner,
    record: Record,
    trained: TrainedModel | None,
    months: list[CleanedMonth],
    *,
    is_last: bool = True,
) -> list[int]:
    """Returns the months whose results changed: these, and any into which a question of theirs reaches."""
    station, changed = cleaner.station, {month.blocks[0].month for month in months}
    periods = [(run[0], month_of(run[-1], 1)) for run in consecutive(sorted(changed))]
    outside = ~Q(month__range=(month_of(record.first), month_of(record.last)))
    for start, stop in periods:
        Block.objects.filter(
            Q(month__gte=start, month__lt=stop) | outside, sensor__in=record.sensors
        ).delete()
        station.checkpoints.filter(Q(month__gt=start, month__lte=stop) | outside).delete()
    Block.objects.bulk_create((block for month in months for block in month.blocks), batch_size=50)
    Checkpoint.objects.bulk_create((month.checkpoint for month in months), batch_size=50)
    cleaner.first, cleaner.last = map(from_seconds, record.stamps)
    cleaner.published_sensors = sensors_as_published(record)
    if is_last:
        cleaner.published_model = trained
    else:  # a record that has grown backwards begins, for now, where its blocks do
        begins = record.slot_from(slices.published_months(record)[0])
        cleaner.first = from_seconds(max(record.stamps[0], begins))
    for start, stop in periods:
        changed |= episodes.refresh(station, record, start, stop)
    for run in consecutive(sorted(changed)):
        rescore_if_reviewed(station, from_seconds(run[0]), from_seconds(month_of(run[-1], 1)))
    alert_on_faults(station)
    return sorted(changed)


def clear(cleaner: Cleaner) -> None:
    """The station's last reading was withdrawn."""
    Block.objects.filter(sensor__station=cleaner.station).delete()
    Episode.every.filter(sensor__station=cleaner.station).delete()
    cleaner.station.checkpoints.all().delete()
    cleaner.first = cleaner.last = cleaner.published_model = None
    cleaner.published_sensors = {}
    rescore_if_reviewed(cleaner.station)
