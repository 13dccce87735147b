"""Keeping a station's habits in step with its good labels."""

from cleaning.dbn.habits import Habit, find_habits
from cleaning.models import Cleaner, Label
from cleaning.pipeline.label_masks import labelled_good
from cleaning.pipeline.rows import rows_between
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from cleaning.results.staleness import mark_stale
from stations.clock import from_seconds
from stations.models import Station

GOOD = (Label.Grade.GOOD, Label.Grade.VERY_GOOD)


def update_habits(station: Station) -> None:
    """They are found at once, from the verdicts that the expert saw: a later model may not flag there."""
    cleaner = Cleaner.locked(station)
    habits = [habit._asdict() for habit in sorted(current_habits(station, cleaner))]
    if habits != cleaner.habits:
        cleaner.habits = habits
        cleaner.save(update_fields=["habits"])
        mark_stale(station)


def current_habits(station: Station, cleaner: Cleaner) -> list[Habit]:
    """With each sensor's id in place of its column."""
    judgements = judgements_of(station.pk)
    if not (good := [label for label in judgements.labels if label.grade in GOOD]):
        return []
    ids = {pk for label in good for pk in (label.sensor_id, label.partner_id)}
    sensors = list(station.sensors.filter(pk__in=ids))
    span = own_results(sensors, min(one.start for one in good), max(one.end for one in good))
    is_good = labelled_good(span.series, span.sensors, span.on_grid(judgements))
    columns = {sensor.pk: column for column, sensor in enumerate(span.sensors)}

    def is_still_accepted(habit: Habit) -> bool:
        if habit.sensor not in columns:
            return False
        rows = rows_between(span.series, from_seconds(habit.start), from_seconds(habit.end))
        accepted = is_good[rows, columns[habit.sensor]]
        return len(accepted) * span.series.step > habit.end - habit.start and accepted.sum() >= habit.labelled

    kept = list(filter(is_still_accepted, (Habit(**stored) for stored in cleaner.habits)))
    found = (
        habit._replace(sensor=span.sensors[habit.sensor].pk)
        for habit in find_habits(span.series, span.verdicts, is_good)
    )
    return kept + [habit for habit in found if not any(one.includes(habit) for one in kept)]
