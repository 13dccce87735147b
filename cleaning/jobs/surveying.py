"""The job that searches a station's whole record again for lasting faults."""

from django.utils import timezone

from cleaning.dbn.interface import Resurvey, Surveying
from cleaning.jobs.claims import finishing
from cleaning.labels.lessons import update_doubts, update_sequels
from cleaning.models import Cleaner, Job, TrainedModel
from cleaning.pipeline.sensors import usable_counts
from cleaning.pipeline.training_set import prepare
from cleaning.results.inference import StationModel
from cleaning.results.model_input import ModelInput
from cleaning.results.packing import pack_arrays
from cleaning.results.staleness import mark_stale
from cleaning.training.policy import needs_training
from cleaning.training.surveys import needs_survey
from stations.clock import LATEST, from_seconds, to_seconds


def survey_station(job: Job) -> None:
    cleaner, began = Cleaner.of(job.station), timezone.now()
    # A training that is due brings a survey of its own, and the next cleaning will ask again.
    is_due = needs_survey(cleaner) and not (cleaner.publishes_withdrawn or needs_training(cleaner))
    found = search(cleaner, cleaner.model) if is_due and cleaner.model else None
    with finishing(job):
        current = Cleaner.locked(job.station)
        if found and (current.model_id, current.surveyed_at) == (cleaner.model_id, cleaner.surveyed_at):
            resurvey, current.surveyed_readings = found
            current.survey, current.surveyed_at = pack_arrays(resurvey.arrays), began
            current.is_contradicted |= resurvey.contradicts_training
            current.save()
            mark_stale(job.station, from_seconds(resurvey.changed_from), LATEST)
            update_sequels(job.station)
            update_doubts(job.station)


def search(
    cleaner: Cleaner, trained: TrainedModel, given: ModelInput | None = None
) -> tuple[Resurvey, int] | None:
    """What has changed, and how many usable readings were seen."""
    span, judgements = given or ModelInput.of(cleaner.station)
    applied = StationModel.of(trained, span.sensors, bytes(cleaner.survey))
    if not (isinstance(applied.model, Surveying) and span.series.values.size):
        return None
    series = applied.arranged(span.series)
    known = prepare(series, applied.own_sensors, judgements, trained.held_out).sorted_codes
    counts = zip(usable_counts(series, applied.own_sensors), trained.usable, strict=True)
    resurvey = applied.model.resurvey(series, applied.own_limits, known, to_seconds(trained.last))
    return resurvey, sum(count for count, learned in counts if learned)
