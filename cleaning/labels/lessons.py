"""What a station's labels say of other readings, and what is left in doubt. Sensors go by their ids."""

from typing import Any, NamedTuple

from cleaning.dbn.doubts import find_doubts
from cleaning.dbn.habits import Habit, find_habits
from cleaning.dbn.interface import Codes, Mask, Reason, Series
from cleaning.dbn.sequels import Sequel, find_sequels
from cleaning.models import Cleaner, Label
from cleaning.pipeline.judging import Lessons
from cleaning.pipeline.label_masks import (
    Judgements,
    LabelSpan,
    known_from,
    label_masks,
    labelled_good,
    reasons_from,
)
from cleaning.pipeline.rows import rows_between
from cleaning.results.departures import departures_of
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from cleaning.results.staleness import ALL_TIME, mark_periods, mark_stale
from stations.clock import from_seconds
from stations.models import Sensor, Station

GOOD = (Label.Grade.GOOD, Label.Grade.VERY_GOOD)


def lessons_of(cleaner: Cleaner) -> Lessons:
    return Lessons([Habit(**one) for one in cleaner.habits], [Sequel(**one) for one in cleaner.sequels])


def with_sequels(judgements: Judgements, cleaner: Cleaner) -> Judgements:
    """For training, which must not learn the rest of a labelled fault as normal. Any label overrides them."""
    sequels = [
        LabelSpan(
            sensor, None, from_seconds(start), from_seconds(min(end, ALL_TIME[1])), "bad", Reason(why).name
        )
        for sensor, start, end, why in lessons_of(cleaner).sequels
    ]
    return judgements._replace(labels=sequels + judgements.labels)


def update_habits(station: Station) -> None:
    """They are found at once, from the verdicts that the expert saw: a later model may not flag there."""
    cleaner = Cleaner.locked(station)
    habits = [habit._asdict() for habit in sorted(current_habits(station, cleaner))]
    if habits != cleaner.habits:
        cleaner.habits = habits
        cleaner.save(update_fields=["habits"])
        mark_stale(station)


def current_habits(station: Station, cleaner: Cleaner) -> list[Habit]:
    judgements = judgements_of(station.pk)
    if not (good := [label for label in judgements.labels if label.grade in GOOD]):
        return []
    ids = {pk for label in good for pk in (label.sensor_id, label.partner_id) if pk}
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

    kept = list(filter(is_still_accepted, lessons_of(cleaner).habits))
    found = (
        habit._replace(sensor=span.sensors[habit.sensor].pk)
        for habit in find_habits(span.series, span.verdicts, is_good)
    )
    return kept + [habit for habit in found if not any(one.includes(habit) for one in kept)]


class Evidence(NamedTuple):
    departures: Series
    flagged: Mask
    known: Codes
    reasons: Codes  # of the labels


def evidence_on(station: Station, sensors: list[Sensor]) -> Evidence:
    span = own_results(sensors)
    judgements = span.on_grid(judgements_of(station.pk))
    masks = label_masks(span.series, sensors, judgements)
    known, reasons = known_from(masks, judgements), reasons_from(masks, judgements)
    return Evidence(departures_of(sensors), span.verdicts.suspected, known, reasons)


def update_sequels(station: Station) -> None:
    cleaner = Cleaner.locked(station)
    bad = Label.objects.filter(removed=False, simulated=False, grade__in=Label.FAULTY)
    sensors = list(station.sensors.filter(pk__in=bad.values("sensor")))
    found = [stored(one, sensors) for one in find_sequels(*evidence_on(station, sensors))] if sensors else []
    if changed := [one for one in [*found, *cleaner.sequels] if (one in found) != (one in cleaner.sequels)]:
        cleaner.sequels = found
        cleaner.save(update_fields=["sequels"])
        mark_periods(station, [(one["start"], one["end"]) for one in changed])


def update_doubts(station: Station) -> None:
    cleaner, sensors = Cleaner.locked(station), list(station.sensors.all())
    departures, flagged, known, _ = evidence_on(station, sensors)
    cleaner.doubts = [stored(one, sensors) for one in find_doubts(departures, flagged, known)]
    cleaner.save(update_fields=["doubts"])


def stored(found: Any, sensors: list[Sensor]) -> dict[str, Any]:
    return found._asdict() | {"sensor": sensors[found.sensor].pk}
