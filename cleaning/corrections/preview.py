"""What a change of corrections would do: the readings before and after, less what the references expect."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Floats, Mask, Series
from cleaning.pipeline.correcting import Readings
from cleaning.pipeline.corrections import Mend, changed_between
from cleaning.pipeline.label_kinds import FAULTY_GRADES
from cleaning.pipeline.sensors import limits_of
from cleaning.results.corrected_readings import Corrector
from cleaning.results.departures import departures_of
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from stations.clock import LATEST, from_seconds, to_seconds
from stations.grid import nearest_slot
from stations.models import Sensor, Station
from stations.schedule import Seconds


class Misses(NamedTuple):
    """Reading minus reference in °C, where there are both."""

    seconds: Seconds
    degrees: Floats

    @property
    def mean(self) -> float | None:
        return float(self.degrees.mean()) if len(self.degrees) else None

    @property
    def typical(self) -> float | None:
        """The mean absolute difference."""
        return float(np.abs(self.degrees).mean()) if len(self.degrees) else None


class Preview(NamedTuple):
    sensor: Sensor
    before: Misses
    after: Misses
    changed: int  # readings
    error_codes: int  # and impossible values, afterwards
    displaced: int  # moved onto times that have a reading, and so left unused
    bad_labels: int  # that would still hold there
    staying: list[str]  # corrections of values, that would apply to other readings than they do now

    @property
    def is_worse(self) -> bool:
        before, after = self.before.typical, self.after.typical
        return before is not None and after is not None and after > before


def previews(station: Station, old: Sequence[Mend], new: Sequence[Mend]) -> list[Preview]:
    """One for each sensor whose values would change."""
    changed, sensors = changed_between(old, new), list(station.sensors.all())
    differing = set(old) ^ set(new)
    shifted = {one.sensor for one in differing if one.shift}
    is_whole_mast = len(shifted) == len(sensors) > 1  # it agrees with itself, before and after
    correctors = Corrector(old), Corrector(new)

    def preview(sensor: Sensor, spans: list[tuple[int, int]]) -> Preview:
        first, last = min(start for start, _ in spans), min(max(end for _, end in spans), to_seconds(LATEST))
        before, after = (_within(one.readings(sensor, first, last), spans) for one in correctors)
        expected = reference(sensor, first, last, by_estimate=is_whole_mast)
        is_moved = any(one.moves and sensor.pk in one.sensors for one in differing)
        return Preview(
            sensor,
            _misses(sensor, before, expected),
            _misses(sensor, after, expected),
            *_counts(sensor, before, after, is_shift=bool(shifted)),
            _bad_labels(sensor, spans, new),
            _of_values(sensor, spans, new) if is_moved else [],
        )

    by_sensor = ((one, [part[1:] for part in changed if part.sensor == one.pk]) for one in sensors)
    return [preview(sensor, spans) for sensor, spans in by_sensor if spans]


def reference(sensor: Sensor, first: int, last: int, by_estimate: bool = False) -> Series:
    """What its references predict, and in its gaps the model's estimate."""
    period = from_seconds(first), from_seconds(last)
    span, departures = own_results([sensor], *period), departures_of([sensor], *period).values
    expected = span.verdicts.estimate.astype(float)
    if departures.shape == expected.shape and not by_estimate:  # unless a cleaning came between the two
        expected = np.where(np.isnan(span.series.values), expected, span.series.values - departures)
        expected = np.where(np.abs(span.series.values) > sensor.high, span.verdicts.estimate, expected)
    return span.series._replace(values=expected[:, 0])


def _within(readings: Readings, spans: list[tuple[int, int]]) -> Readings:
    inside = np.any([(readings.seconds >= start) & (readings.seconds <= end) for start, end in spans], axis=0)
    return readings.take(inside)


def _is_code(sensor: Sensor, readings: Readings) -> Mask:
    return obvious_faults(readings.values[:, None], limits_of([sensor]))[:, 0] != 0


def _misses(sensor: Sensor, readings: Readings, expected: Series) -> Misses:
    slots = nearest_slot(readings.seconds * 1000, expected.start, expected.step)
    slots[(slots < 0) | (slots >= len(expected.values))] = -1
    degrees = readings.values - np.append(expected.values, np.nan)[slots]
    known = np.isfinite(degrees) & ~_is_code(sensor, readings)
    return Misses(readings.seconds[known], degrees[known])


def _counts(sensor: Sensor, before: Readings, after: Readings, is_shift: bool) -> tuple[int, int, int]:
    _, was, now = np.intersect1d(before.seconds, after.seconds, return_indices=True)
    same = (before.notes[was] == after.notes[now]) & (before.values[was] == after.values[now])
    displaced = max(len(before.seconds) - len(after.seconds), 0) if is_shift else 0
    return len(after.seconds) - int(same.sum()), int(_is_code(sensor, after).sum()), displaced


def _of_values(sensor: Sensor, spans: list[tuple[int, int]], mends: Sequence[Mend]) -> list[str]:
    own = (one for one in mends if one.sensor == sensor.pk and not one.moves)
    return [one.text() for one in own if any(one.start <= end and one.end >= start for start, end in spans)]


def _bad_labels(sensor: Sensor, spans: list[tuple[int, int]], mends: Sequence[Mend]) -> int:
    return sum(
        any(to_seconds(label.start) <= end and to_seconds(label.end) >= start for start, end in spans)
        for label in judgements_of(sensor.station_id, corrections=mends).labels
        if label.grade in FAULTY_GRADES and sensor.pk in (label.sensor_id, label.partner_id)
    )
