"""Putting changed corrections in force, as the first step of a cleaning.

The lasting faults that were found in the old values must never meet the new ones: a fault would be repaired
twice, or after an undo not at all. So the station is surveyed and compared on the new values first, and the
corrections come into force in the same transaction as those findings.
"""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from cleaning.corrections.lessons import with_revised_lessons
from cleaning.dbn.interface import Resurvey
from cleaning.jobs import surveying, training
from cleaning.labels.lessons import update_doubts, update_habits, update_sequels
from cleaning.models import Cleaner, CorrectionSet, Job, TrainedModel
from cleaning.pipeline.corrections import Mend, Stretch, changed_between, moved_periods
from cleaning.results import correction_sets
from cleaning.results.episode_verdicts import update_verdicts
from cleaning.results.model_input import ModelInput
from cleaning.results.packing import pack_arrays
from cleaning.results.staleness import mark_periods, mark_stale, tell_borrowers
from cleaning.training import policy
from stations.clock import DAY, EARLIEST, LATEST, to_seconds
from stations.models import Station

WORTH_TRAINING = 7 * DAY  # of changed values among those that the model learned from


def corrected_cleaner(job: Job) -> Cleaner:
    """The station's cleaner, with a survey that has seen the corrections in force."""
    wanted = correction_sets.wanted(job.station_id)
    while wanted != correction_sets.in_force(job.station_id):
        put_in_force(job, Cleaner.of(job.station), wanted)
    while True:
        cleaner = with_moved_readings_stale(job.station, wanted)
        if not has_older_survey(cleaner):
            return cleaner
        put_in_force(job, cleaner, wanted)


def has_older_survey(cleaner: Cleaner) -> bool:
    """As after going back to a version of the model from before a correction."""
    model, latest = cleaner.model, correction_sets.latest_set(cleaner.station_id)
    if not (latest and model and model.has_survey):
        return False
    return (cleaner.surveyed_at or model.created_at) < latest.created_at


def with_moved_readings_stale(station: Station, mends: Sequence[Mend]) -> Cleaner:
    """An import marks the times that were logged, and not those that a shift moves them to."""
    if not any(mend.shift for mend in mends):
        return Cleaner.of(station)
    with transaction.atomic():
        stale = Cleaner.locked(station).stale
        # An import rounds its period to the grid, which may put it just outside a shift's span.
        logged = [(start - station.step, end + station.step) for start, end, _ in stale]
        mark_periods(station, [moved for period in logged for moved in moved_periods(mends, *period)])
        return Cleaner.of(station)


def put_in_force(job: Job, cleaner: Cleaner, mends: list[Mend]) -> None:
    """Does nothing if the station's model has been changed meanwhile."""
    from cleaning.jobs import comparing  # it loads the compiler, which the scheduler has no use for

    station, earlier = job.station, correction_sets.in_force(job.station_id)
    changed, given = changed_between(earlier, mends), ModelInput.under(job.station, mends)
    revised = with_revised_lessons(cleaner, earlier, mends)
    trained, found = relearn(job, revised, given, changed)
    if trained:
        revised.model, revised.survey = trained, b""
    elif found:
        revised.survey = pack_arrays(found[0].arrays)
    standings = comparing.standings_with(comparing.Entrant.of(revised, given, mends)) if changed else {}
    with transaction.atomic():
        current = Cleaner.locked(station)
        if training.choices(current) != training.choices(cleaner):
            return
        if mends != earlier:
            figures = [mend._asdict() for mend in mends]
            CorrectionSet.objects.create(station=station, figures=figures, earlier_sequels=current.sequels)
        current = with_revised_lessons(current, earlier, mends)
        current.survey, current.surveyed_at = revised.survey, timezone.now()
        current.surveyed_readings = found[1] if found else 0
        current.save()
        if trained:
            training.save(trained)
            policy.put_to_use(station, trained, pinned=False)
        comparing.store_all(standings)
        mark_stale(station)
        tell_borrowers(station)


def relearn(
    job: Job, cleaner: Cleaner, given: ModelInput, changed: Sequence[Stretch]
) -> tuple[TrainedModel | None, tuple[Resurvey, int] | None]:
    """A new model if the present one has learned much from the old values; otherwise a new survey."""
    if not (model := cleaner.model) or not given.series.values.size:
        return None, None
    first, last = to_seconds(model.first), to_seconds(model.last)
    learned = sum(max(min(end, last) - max(start, first), 0) for _, start, end in changed)
    if not cleaner.model_is_pinned and (learned >= WORTH_TRAINING or model.step != given.series.step):
        return training.fit(job, cleaner, given), None
    return None, surveying.search(cleaner, model, given) if model.step == given.series.step else None


def note_published(station: Station) -> None:
    """In the transaction that publishes corrected values: from now on, labels are given to those."""
    if CorrectionSet.objects.filter(station=station, published_at=None).exists():
        latest = station.correction_sets.latest("pk")
        station.correction_sets.filter(published_at=None).exclude(pk=latest.pk).delete()
        latest.published_at = timezone.now()
        latest.save()
        update_verdicts(station, EARLIEST, LATEST)
        update_habits(station)
        update_sequels(station)
        update_doubts(station)
