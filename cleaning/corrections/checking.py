"""Whether a correction can be made. Errors are by field, for forms and the API alike."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone

from cleaning.labels.reviews import SECOND
from cleaning.models import Correction
from cleaning.pipeline.corrections import duration, only_in
from cleaning.results.corrected_readings import moved_ends, stamps_within
from cleaning.results.correction_sets import wanted
from stations import rows
from stations.clock import EARLIEST, YEAR, from_seconds, to_seconds
from stations.models import Event

Kind = Correction.Kind
NEEDED: dict[str, tuple[str, ...]] = {
    Kind.OFFSET: ("offset",),
    Kind.DRIFT: ("offset", "end_offset"),
    Kind.GAIN: ("gain",),
    Kind.UNIT: ("unit",),
    Kind.SHIFT: ("shift",),
    Kind.EXCHANGE: ("partner",),
}
LARGEST_OFFSET = 100.0  # °C
LARGEST_GAIN = 10.0
LARGEST_SHIFT = 30 * YEAR  # a clock that was reset to 2000
AHEAD = timedelta(days=1)  # so that a span can end with today
MENDING = (Event.Kind.REPLACED, Event.Kind.CALIBRATED, Event.Kind.RETIRED)

Problems = Iterator[tuple[str, str]]


def check(correction: Correction) -> None:
    """Each stage takes the ones before it for granted."""
    for stage in (_figures_given, _sizes, _span, _readings, _beside_others):
        if problems := dict(stage(correction)):
            raise ValidationError(problems)


def next_mending(correction: Correction) -> Event | None:
    """The first entry in the field log, after its start, that may have ended its fault."""
    of_sensor = Q(sensor=None) | Q(sensor__in=correction.mend.sensors)
    events = Event.objects.filter(of_sensor, station=correction.sensor.station_id, removed=False)
    return events.filter(kind__in=MENDING, time__gt=correction.start).order_by("time").first()


def end_by_log(correction: Correction) -> datetime | None:
    event = next_mending(correction)
    return event.time - SECOND if event else None


def _figures_given(correction: Correction) -> Problems:
    name = Kind(correction.kind).label.lower()
    for figure in Correction.FIGURES:
        is_given = getattr(correction, figure) not in (None, "")
        if is_given != (figure in NEEDED[correction.kind]):
            yield figure, f"This {'does not belong to' if is_given else 'is needed for'} the kind “{name}”."


def _sizes(correction: Correction) -> Problems:
    offsets = {
        name: size for name in ("offset", "end_offset") if (size := getattr(correction, name)) is not None
    }
    for name, size in offsets.items():
        if not abs(size) <= LARGEST_OFFSET:
            yield name, f"Give a number of °C between -{LARGEST_OFFSET:g} and {LARGEST_OFFSET:g}."
    if offsets and not any(offsets.values()):
        yield "offset", "An offset of 0 changes nothing."
    if (gain := correction.gain) is not None and (
        not 1 / LARGEST_GAIN <= gain <= LARGEST_GAIN or math.isclose(gain, 1)
    ):
        yield "gain", f"Give a gain between {1 / LARGEST_GAIN:g} and {LARGEST_GAIN:g}, other than 1."
    sensor, partner = correction.sensor, correction.partner
    step = sensor.step or sensor.station.step
    if (shift := correction.shift) is not None:
        if not 0 < abs(shift) <= LARGEST_SHIFT:
            yield "shift", f"Give a shift other than 0, of at most {LARGEST_SHIFT // YEAR} years."
        elif shift % step:
            yield "shift", f"Readings move from row to row, so give a multiple of {duration(step)[1:]}."
    if partner and (partner == sensor or partner.station_id != sensor.station_id):
        yield "partner", "An exchange names two different sensors of one station."
    elif partner and partner.step != sensor.step:
        yield "partner", "The two sensors have different steps, so their readings cannot change places."


def _span(correction: Correction) -> Problems:
    if correction.end is None:
        if correction.kind == Kind.DRIFT:
            yield "end", "A drift needs an end, at which its last offset holds."
        elif correction.kind == Kind.SHIFT:
            yield (
                "end",
                "A time shift needs an end, since the model cannot always tell when a clock is set right.",
            )
        elif event := next_mending(correction):
            yield "end", f"Give an end: the field log says “{event}” on {_day(correction, event.time)}."
    elif correction.end < correction.start:
        yield "end", "The end is before the start."
    elif correction.kind == Kind.DRIFT and correction.end == correction.start:
        yield "end", "A drift needs an end that is after its start."
    elif correction.end > timezone.now() + AHEAD:
        yield "end", "The end is in the future. For a fault that is still going, leave it empty."


def _readings(correction: Correction) -> Problems:
    mend, sensor = correction.mend, correction.sensor
    stamps = [stamp for pk in mend.sensors for stamp in stamps_within(pk, mend.start, mend.end)]
    if mend.shift and stamps:
        if stamps[-1] + mend.shift > to_seconds(timezone.now()):
            yield "shift", "This would move readings into the future. Check its sign."
        elif stamps[0] + mend.shift < to_seconds(EARLIEST) + YEAR:
            yield "shift", "This would move readings to before 1801."
        elif mend.end + mend.shift > to_seconds(timezone.now() + 2 * AHEAD):
            last = _day(correction, from_seconds(stamps[-1]))
            yield (
                "end",
                f"End it at the last wrong stamp, on {last}, or new readings could move into the future.",
            )
    elif not stamps:
        # Other corrections may have brought readings there.
        ends = (
            [*moved_ends(sensor, wanted(sensor.station_id))]
            if not mend.shift and rows.extent([sensor])
            else []
        )
        if not (ends and min(ends) <= mend.end and max(ends) >= mend.start):
            yield "start", f"{sensor} has no readings in this span."


def _beside_others(correction: Correction) -> Problems:
    """The same correction sent twice must not be applied twice."""
    mend = correction.mend
    standing = Correction.objects.filter(sensor__station=correction.sensor.station_id, removed=False)
    for other in standing.filter(kind=correction.kind).exclude(pk=correction.pk):
        theirs = other.mend
        is_repeat = correction.kind in (Kind.UNIT, Kind.EXCHANGE) or only_in([mend], [theirs]) != [mend]
        overlaps = theirs.start <= mend.end and theirs.end >= mend.start
        if is_repeat and overlaps and set(theirs.sensors) == set(mend.sensors):
            since = _day(other, other.start)
            yield "start", f"“{other}” from {since} already covers part of this span. Change that one."


def _day(correction: Correction, moment: datetime) -> str:
    return f"{moment.astimezone(correction.sensor.station.zone):%Y-%m-%d}"
