"""The job that merges one sensor into another. Its lane keeps imports and cleanings out meanwhile."""

from django.db.models import ForeignObjectRel

from cleaning.field_log.applying import apply_log
from cleaning.jobs.claims import finishing
from cleaning.jobs.merge_plan import plan_merge
from cleaning.models import Cleaner, CorrectionChange, Job, LabelChange
from cleaning.results.staleness import mark_stale, tell_borrowers
from stations import merging, rows, steps
from stations.deployments import events_of
from stations.models import EventChange, Sensor, Upload
from stations.saved_options import follow_renaming

# Every relation to Sensor is in one of these. What people and loggers said moves; results are made anew.
MOVED = {
    "stations.Reading.sensor",
    "stations.Conflict.sensor",
    "stations.Feed.sensor",
    "stations.Event.sensor",
    "cleaning.Label.sensor",
    "cleaning.Label.partner",
    "cleaning.Correction.sensor",
    "cleaning.Correction.partner",
    "cleaning.Alert.sensor",
}
REMADE = {
    "stations.FormerHeight.sensor",
    "cleaning.Block.sensor",
    "cleaning.DailySummary.sensor",
    "cleaning.Episode.sensor",
    "cleaning.Episode.partner",
    "cleaning.Standing.sensor",
    "cleaning.Reference.sensor",
    "cleaning.Reference.lender",
}
ID_KEYS = ("sensor", "sensor_id", "partner", "partner_id")
LESSONS = ("habits", "sequels", "doubts")


def relations() -> dict[str, ForeignObjectRel]:
    fields = Sensor._meta.get_fields(include_hidden=True)
    return {str(field.field): field for field in fields if isinstance(field, ForeignObjectRel)}


def merge_sensors(job: Job) -> None:
    with finishing(job):
        Cleaner.locked(job.station)
        sensors = job.station.sensors.in_bulk()
        source, target = (sensors.get(job.arguments[role]) for role in ("source", "target"))
        if not source or not target or source == target:
            job.status, job.message = Job.Status.REFUSED, "One of the two sensors is gone."
        elif refusals := plan_merge(source, target).refusals:  # readings may have come since the preview
            job.status, job.message = Job.Status.REFUSED, " ".join(refusals)
        else:
            job.message = f"“{source}” was merged into “{target}” by {job.arguments['by']}."
            merge(source, target)


def merge(source: Sensor, target: Sensor) -> None:
    station = target.station
    events = events_of(station)
    tell_borrowers(station)
    mark_stale(station)
    distrust_models(source)
    merging.move_readings(source, target)
    merging.combine_settings(source, target)
    move_relations(source, target)
    move_ids(source, target)
    follow_renaming(target, source.code)
    source.delete()
    steps.follow_sensor(station, target)
    apply_log(station, events)


def distrust_models(source: Sensor) -> None:
    """To a model that learned from them, the source's readings are as good as withdrawn."""
    uploads = Upload.objects.filter(pk__in=rows.in_use(source).values("upload"))
    for upload in {uploads.order_by(order).first() for order in ("pk", "first")}:
        if upload:
            Cleaner.of(source.station).note_withdrawal(upload)


def move_relations(source: Sensor, target: Sensor) -> None:
    for name, relation in relations().items():
        model, field = relation.field.model, relation.field.name
        if name in MOVED:
            model._base_manager.filter(**{field: source}).update(**{field: target})
        elif name not in REMADE:
            raise LookupError(f"A merge does not know what to do with {name}.")


def move_ids(source: Sensor, target: Sensor) -> None:
    """Those kept in JSON: in the histories, which undoing restores, and in what results are made from."""
    station = target.station

    def moved(record: dict) -> dict:
        return record | {key: target.pk for key in ID_KEYS if record.get(key) == source.pk}

    changes: list[LabelChange | CorrectionChange | EventChange] = [
        *LabelChange.objects.filter(label__sensor__station=station),
        *CorrectionChange.objects.filter(correction__sensor__station=station),
        *EventChange.objects.filter(event__station=station),
    ]
    for change in changes:
        if moved(change.state) != change.state:
            change.state = moved(change.state)
            change.save(update_fields=["state"])
    for corrections in station.correction_sets.all():
        corrections.figures = list(map(moved, corrections.figures))
        corrections.earlier_sequels = list(map(moved, corrections.earlier_sequels))
        corrections.save(update_fields=["figures", "earlier_sequels"])
    cleaner = Cleaner.of(station)
    for name in LESSONS:
        setattr(cleaner, name, list(map(moved, getattr(cleaner, name))))
    cleaner.save(update_fields=LESSONS)
