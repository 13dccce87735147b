"""Applying corrections to readings.

Time shifts come first, and their spans are in the stamps as logged. Exchanges follow, then units, and then
offsets, drifts and gains in the order in which they were made. All those spans are in corrected time.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.checks import SMALLEST_ERROR_CODE, obvious_faults
from cleaning.dbn.interface import Floats, Limits, Mask
from cleaning.pipeline.corrections import Kind, Mend, net_shifts
from cleaning.pipeline.table import DECIMALS
from stations.clock import DAY
from stations.formats.numbers import SMALL_SENTINELS
from stations.limits import LOWEST
from stations.schedule import Seconds

# Outside these, a number as large as an error code is one.
PLAUSIBLE = {"F": (1.8 * LOWEST + 32, 140.0), "K": (150.0, 350.0)}
CODES_LIKE_FAHRENHEIT = (99.0, 99.9, 99.99, *SMALL_SENTINELS)
OF_VALUE = (Kind.OFFSET, Kind.DRIFT, Kind.GAIN)
LONGEST_HOLD, GAP_ENDING_A_HOLD = 7 * DAY, DAY // 4


class Readings(NamedTuple):
    """One sensor's, in order of time."""

    seconds: Seconds
    values: Floats
    notes: np.ndarray  # of strings: what was done to each, or ""

    def take(self, rows: np.ndarray) -> "Readings":
        return Readings._make(array[rows] for array in self)

    def inside(self, mend: Mend) -> Mask:
        return (self.seconds >= mend.start) & (self.seconds <= mend.end)

    def note(self, rows: Mask | slice, text: str) -> None:
        earlier = self.notes[rows]
        self.notes[rows] = np.where(earlier == "", text, earlier + f"; {text}")

    def joined(self, other: "Readings") -> "Readings":
        both = Readings._make(map(np.concatenate, zip(self, other, strict=True)))
        return both.take(both.seconds.argsort(kind="stable"))


class Channel(NamedTuple):
    """What correcting needs of a sensor."""

    code: str
    step: int
    limits: Limits
    read: Callable[[int, int], tuple[Seconds, Floats]]  # as logged between two seconds, both included


def corrected(
    channels: Mapping[int, Channel], mends: Sequence[Mend], sensor: int, first: int, last: int
) -> Readings:
    """The sensor's readings whose corrected times are from `first` to `last`."""
    exchanges = [one for one in mends if one.kind == Kind.EXCHANGE and set(one.sensors) <= set(channels)]
    limits, own = channels[sensor].limits, [one for one in mends if one.sensor == sensor]
    lead = (LONGEST_HOLD + GAP_ENDING_A_HOLD) * any(one.kind == Kind.DRIFT for one in own)
    readings = _exchanged(channels, mends, exchanges, sensor, first - lead, last)
    for mend in (one for one in own if one.kind == Kind.UNIT):
        rows = readings.inside(mend) & ~_is_code_in(mend.unit, readings.values, limits)
        _rewrite(readings, rows, mend)
    is_temperature = ~_is_obvious(readings.values, limits)
    for mend in (one for one in own if one.kind in OF_VALUE):
        _rewrite(readings, readings.inside(mend) & is_temperature, mend)
    return readings.take(readings.seconds >= first)


def nearest(times: Seconds, wanted: Seconds) -> Seconds:
    """Positions in `times`, which are in order and not empty."""
    return np.searchsorted(times[:-1] + times[1:], 2 * wanted)


def _exchanged(
    channels: Mapping[int, Channel],
    mends: Sequence[Mend],
    exchanges: Sequence[Mend],
    sensor: int,
    first: int,
    last: int,
) -> Readings:
    if not exchanges:
        return _shifted(channels[sensor], list(net_shifts(mends, sensor)), first, last)
    *earlier, mend = exchanges
    own = _exchanged(channels, mends, earlier, sensor, first, last)
    since, until = max(first, mend.start), min(last, mend.end)
    if sensor not in mend.sensors or since > until:
        return own
    (other,) = set(mend.sensors) - {sensor}
    theirs = _exchanged(channels, mends, earlier, other, since, until)
    was_code, is_code = (_is_obvious(theirs.values, channels[one].limits) for one in (other, sensor))
    theirs.values[was_code & ~is_code] = np.nan  # it would pass for a temperature here
    theirs.note(slice(None), mend.text(channels[other].code))
    return own.take(~own.inside(mend)).joined(theirs)


def _shifted(channel: Channel, shifts: Sequence[Mend], first: int, last: int) -> Readings:
    """A moved reading gives way to one that stays, and to one that was logged before it."""
    since, until = first - channel.step, last + channel.step
    readings = _logged(channel, since, until)
    for mend in shifts:
        readings = readings.take(~readings.inside(mend))
    for mend in shifts:
        moved = _logged(channel, max(mend.start, since - mend.shift), min(mend.end, until - mend.shift))
        moved = moved._replace(seconds=moved.seconds + mend.shift)
        if len(readings.seconds):
            apart = np.abs(readings.seconds[nearest(readings.seconds, moved.seconds)] - moved.seconds)
            moved = moved.take(2 * apart >= channel.step)
        moved.note(slice(None), mend.text())
        readings = readings.joined(moved)
    return readings.take((readings.seconds >= first) & (readings.seconds <= last))


def _logged(channel: Channel, first: int, last: int) -> Readings:
    seconds, values = channel.read(first, last) if first <= last else (np.zeros(0, np.int64), np.zeros(0))
    return Readings(seconds, values, np.full(len(seconds), "", object))


def _rewrite(readings: Readings, rows: Mask, mend: Mend) -> None:
    values = readings.values[rows]
    if mend.kind == Kind.UNIT:
        values = (values - 32) / 1.8 if mend.unit == "F" else values - 273.15
    elif mend.kind == Kind.DRIFT:
        ends = [mend.start, mend.end], [mend.offset, mend.end_offset]
        values = values + np.interp(_unchanged_since(readings.seconds[rows], values), *ends)
    else:
        values = values * mend.gain + mend.offset
    readings.values[rows] = values.round(DECIMALS) + 0.0
    readings.note(rows, mend.text())


def _unchanged_since(seconds: Seconds, values: Floats) -> Seconds:
    """A drift's amount holds while a value repeats, or a stuck sensor would seem to move, and pass."""
    is_new = (np.diff(values, prepend=np.nan) != 0) | (np.diff(seconds, prepend=0) > GAP_ENDING_A_HOLD)
    since = seconds[is_new][is_new.cumsum() - 1]
    return np.where(seconds - since <= LONGEST_HOLD, since, seconds - seconds % LONGEST_HOLD)


def _is_obvious(values: Floats, limits: Limits) -> Mask:
    return obvious_faults(values[:, None], [limits])[:, 0] != 0


def _is_code_in(unit: str, values: Floats, limits: Limits) -> Mask:
    low, high = PLAUSIBLE[unit]
    is_listed = _is_obvious(values, Limits(-np.inf, np.inf, (*limits.sentinels, *CODES_LIKE_FAHRENHEIT)))
    return is_listed | (np.abs(values) >= SMALLEST_ERROR_CODE) & ~((values > low) & (values < high))
