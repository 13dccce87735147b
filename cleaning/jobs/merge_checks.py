"""What speaks against merging two sensors."""

from collections.abc import Iterator
from copy import copy
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from cleaning.dbn.spans import covered
from cleaning.labels.lessons import GOOD
from cleaning.models import Correction, Label
from stations.clock import from_seconds, to_seconds
from stations.deployments import absences_of, events_of
from stations.formats.coordinates import differ
from stations.models import Event, Sensor, Upload
from stations.network.overlap import Readings, overlap
from stations.schedule import Seconds


class Side(NamedTuple):
    sensor: Sensor
    readings: Readings
    distinct: Seconds  # of the readings that the other sensor does not repeat

    @property
    def ends(self) -> list[datetime]:
        return [from_seconds(one) for one in (*self.readings.seconds[:1], *self.readings.seconds[-1:])]


def refusals(a: Side, b: Side) -> list[str]:
    return [*proofs_of_two(a, b), *misapplied(a, b), *misapplied(b, a)]


def warnings(source: Side, target: Side) -> list[str]:
    found = list(signs_of_two(source.sensor, target.sensor))
    for own, other in ((source, target), (target, source)):
        if labels_reach(own, other, Label.FAULTY):
            found.append(f"A label that calls “{own.sensor}” bad will take in readings of “{other.sensor}”.")
    return found


def proofs_of_two(a: Side, b: Side) -> Iterator[str]:
    one, other, x, y = a.sensor, b.sensor, a.readings, b.readings
    if a.ends and b.ends and (overlap(x, y).is_two_loggers or overlap(y, x).is_two_loggers):
        yield (
            "They were logging at the same time, and their readings disagree, so they are two instruments."
            " If one was imported with a wrong clock or unit, withdraw that upload."
        )
    if one.statistic and other.statistic and one.statistic != other.statistic:
        yield f"“{one}” has {one.statistic} values, and “{other}” has {other.statistic} values."
    for model in (Label, Correction):
        if naming(model, one).filter(Q(sensor=other) | Q(partner=other)).exists():
            yield f"A {model._meta.verbose_name} says that the two were swapped. If it is wrong, remove it."


def misapplied(own: Side, other: Side) -> Iterator[str]:
    """What was said of one sensor must not make the other's readings wrong."""
    if labels_reach(own, other, GOOD):
        yield (
            f"A label that calls “{own.sensor}” good would vouch for readings of “{other.sensor}”."
            " Shorten or remove it first."
        )
    mends = [correction.mend for correction in naming(Correction, own.sensor)]
    spans = [(mend.start + shift, mend.end + shift) for mend in mends for shift in (0, mend.shift)]
    if covered(other.readings.seconds, spans).any():
        yield (
            f"A correction of “{own.sensor}” would alter readings of “{other.sensor}”."
            " End or undo it first, and make it again afterwards if it holds for both."
        )
    events = events_of(own.sensor.station_id)
    joined = [given_to(other.sensor, one) if one.sensor_id == own.sensor.pk else one for one in events]
    if (absent(other, events) != absent(other, joined)).any():
        yield (
            f"The field log's dates for putting out, taking in or retiring “{own.sensor}” would change which"
            f" readings of “{other.sensor}” are used. Remove or mend those events first."
        )


def signs_of_two(source: Sensor, target: Sensor) -> Iterator[str]:
    heights = [one.height for one in (source, target) if one.height is not None]
    if heights and differ("height", heights[0], heights[-1]):
        yield f"“{source}” is at {heights[0]:g} m, and “{target}” at {heights[-1]:g} m."
    in_files = source.station.uploads.filter(status__in=Upload.IN_USE).values_list("columns", flat=True)
    if any({source.code, target.code} <= set(columns.values()) for columns in in_files):
        yield "One file has a column for each, which usually means two instruments."
    own, theirs = (set(one.feeds.values_list("stream", flat=True)) for one in (source, target))
    if own and theirs and own.isdisjoint(theirs):
        yield "They come from different loggers or tables. Merge them only if one replaced the other."
    if source.is_air != target.is_air:
        yield "Only one of them measures air temperature."
    if (source.low, source.high) != (target.low, target.high):
        yield f"Their limits differ. {target.low:g} to {target.high:g} °C will hold for all the readings."


def naming(model: type[Label | Correction], sensor: Sensor) -> QuerySet:
    return model.objects.filter(Q(sensor=sensor) | Q(partner=sensor), removed=False)


def labels_reach(own: Side, other: Side, grades: tuple[str, ...]) -> bool:
    labels = naming(Label, own.sensor).filter(grade__in=grades)
    return bool(covered(other.distinct, [(to_seconds(x.start), to_seconds(x.end)) for x in labels]).any())


def given_to(sensor: Sensor, event: Event) -> Event:
    moved = copy(event)
    moved.sensor = sensor
    return moved


def absent(side: Side, events: list[Event]) -> np.ndarray:
    stamps = (absence.stamps for absence in absences_of(side.sensor, events))
    return covered(side.readings.seconds, [(to_seconds(start), to_seconds(end)) for start, end in stamps])
