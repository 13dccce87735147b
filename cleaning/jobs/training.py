"""The jobs that make a new version of a station's model."""

from typing import Any

from cleaning.dbn import scoring
from cleaning.dbn.interface import Known, Model
from cleaning.jobs.claims import finishing
from cleaning.labels.lessons import with_sequels
from cleaning.models import Cleaner, Job, TrainedModel
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.sensors import history_counts
from cleaning.pipeline.training_set import prepare
from cleaning.results.correction_sets import set_id
from cleaning.results.inference import StationModel
from cleaning.results.model_input import ModelInput
from cleaning.results.packing import pack_arrays
from cleaning.results.span import Span
from cleaning.scores.differences import differences
from cleaning.scores.truth import truth_for
from cleaning.training import policy
from cleaning.training.versions import trained_on
from stations.clock import from_seconds
from stations.deployments import deployment_log


def train_station(job: Job) -> None:
    """The training that a station gets by itself, which is put to use at once."""
    corrections, cleaner = set_id(job.station_id), Cleaner.of(job.station)
    log = deployment_log(job.station)
    # The cleaning that takes withdrawn readings out of the blocks will ask for training again.
    is_due = not cleaner.publishes_withdrawn and policy.needs_training(cleaner)
    trained = fit(job, cleaner) if is_due else None
    with finishing(job):
        current = Cleaner.locked(job.station)
        has_same_input = (set_id(job.station_id), deployment_log(job.station)) == (corrections, log)
        if trained and choices(current) == choices(cleaner) and has_same_input:
            save(trained)
            policy.put_to_use(job.station, trained, pinned=False)
            job.message = f"Trained {trained}."


def choices(cleaner: Cleaner) -> tuple[int | None, str, list]:
    """If one of these changed during training, the result is already out of date."""
    return cleaner.model_id, cleaner.model_name, cleaner.withdrawals


def train_candidate(job: Job) -> None:
    corrections, cleaner = set_id(job.station_id), Cleaner.of(job.station)
    trained = fit(job, cleaner) if cleaner.model else None
    with finishing(job):
        Cleaner.locked(job.station)
        if set_id(job.station_id) != corrections:
            job.status, job.message = Job.Status.REFUSED, "The corrections changed meanwhile. Train again."
        elif trained:
            save(trained)
            job.message = f"Trained {trained}, a candidate."
        else:
            job.status, job.message = Job.Status.REFUSED, "The station has too little history for a model."


def fit(job: Job, cleaner: Cleaner, given: ModelInput | None = None) -> TrainedModel:
    span, judgements = given or ModelInput.of(job.station)
    training_set = prepare(span.series, span.sensors, with_sequels(judgements, cleaner))
    job.progress = 0.1
    model = training_set.train_for(cleaner.model_name, span.series, judgements)
    job.progress = 0.8
    trained = TrainedModel(
        station=job.station,
        name=cleaner.model_name,
        is_candidate=job.kind == Job.Kind.RETRAIN,
        revision=cleaner.published_revision,
        step=span.series.step,
        sensor_ids=[sensor.pk for sensor in span.sensors],
        usable=history_counts(span.series, span.sensors),
        first=from_seconds(span.series.start),
        last=from_seconds(span.series.times[-1]),
        held_out=training_set.held_out,
        labelled_faulty=int((training_set.known == Known.FAULTY).sum()),
        labelled_sound=int((training_set.known == Known.SOUND).sum()),
        sensitivity=getattr(model, "sensitivity", None),
        arrays=pack_arrays(model.to_arrays()),
    )
    if trained.is_candidate and cleaner.model:
        trained.comparison = compare(span, judgements, trained, model, cleaner.model, bytes(cleaner.survey))
    return trained


def compare(
    span: Span,
    judgements: Judgements,
    candidate: TrainedModel,
    model: Model,
    current: TrainedModel,
    survey: bytes = b"",
) -> dict[str, Any]:
    """Both models' counts on reviewed readings that the candidate has not seen, obvious faults apart."""
    truth = truth_for(span, judgements)
    scored = truth.scored & ~truth.obvious & ~trained_on(candidate, span.series)[:, None]
    if not scored.any():
        return {}
    contenders = {
        "candidate": StationModel(model, candidate.sensor_ids, span.sensors),
        "current": StationModel.of(current, span.sensors, survey),
    }
    flags = {
        role: decide(span.series, one.smooth(span.series))[0].refused for role, one in contenders.items()
    }
    counts = {role: scoring.count(flagged, truth.faulty, scored) for role, flagged in flags.items()}
    differing = differences(flags["current"], flags["candidate"], truth.faulty, scored)
    return {**counts, "differences": differing._asdict(), "against": str(current)}


def save(trained: TrainedModel) -> None:
    newest = trained.station.trained_models.first()
    trained.version = newest.version + 1 if newest else 1
    trained.save()
