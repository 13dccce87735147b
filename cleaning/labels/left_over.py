"""What a verdict left out of its episode, such as a stray spike. A review must not call that good."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from cleaning.labels.reviews import SECOND, Period, merged, on_readings, unscored, without
from cleaning.models import Episode, Label
from cleaning.pipeline.label_kinds import LATE
from cleaning.pipeline.label_masks import Judgements
from cleaning.results.judgements import judgements_of
from stations.models import Sensor, Station

NOTE = "The model calls these bad, and the verdict on their episode did not cover them."


def left_over(station: Station, period: Period) -> list[Label]:
    """Labels of no verdict, to be added before `period` is marked as reviewed."""
    judgements = judgements_of(station.pk, *period)
    return [
        Label(sensor=sensor, start=start, end=end, grade=Label.Grade.UNSCORED, note=NOTE)
        for sensor in station.sensors.all()
        for part in _uncovered(sensor, period, covered(sensor, judgements))
        for start, end in [on_readings(part, sensor)]
        if start <= end
    ]


def covered(sensor: Sensor, judgements: Judgements) -> list[Period]:
    """Reviews do not cover readings that came or were corrected later, which a new one would take in."""
    own = [one for one in judgements.labels if sensor.pk in (one.sensor_id, one.partner_id)]
    holes = merged(((one.start, one.end) for one in own if one.grade == Label.Grade.UNSCORED), SECOND)
    reviewed = [part for review in judgements.reviews for part in without(Period(*review), holes)]
    graded = [(one.start, one.end) for one in own if one.grade != Label.Grade.UNSCORED]
    exempt = unscored(sensor.station).filter(sensor=sensor).exclude(kind=LATE).values_list("start", "end")
    return merged([*reviewed, *graded, *exempt], SECOND)


def _uncovered(sensor: Sensor, period: Period, judged: list[Period]) -> Iterator[Period]:
    episodes = Episode.singles.filter(sensor=sensor, start__lte=period.end, end__gte=period.start)
    for episode in episodes.exclude(verdict=Episode.Verdict.UNDECIDED):
        for start, end in episode.periods:
            first = bisect_left(judged, start, key=lambda one: one.end)
            stop = bisect_right(judged, end, key=lambda one: one.start)
            yield from without(Period(max(start, period.start), min(end, period.end)), judged[first:stop])
