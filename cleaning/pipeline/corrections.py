"""What a correction is, and which readings differ between two lists of them."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from stations.clock import DAY, HOUR, LATEST, to_seconds

OPEN = to_seconds(LATEST)  # the end of a correction whose fault is still going


class Kind(StrEnum):
    OFFSET = "offset"
    DRIFT = "drift"
    GAIN = "gain"
    UNIT = "unit"
    SHIFT = "time_shift"
    EXCHANGE = "exchange"


class Mend(NamedTuple):
    """One correction's figures. Sensors go by their ids, and times are seconds since 1970."""

    kind: str
    sensor: int
    start: int
    end: int  # included
    offset: float = 0.0  # °C to add; of a drift, at its start
    end_offset: float = 0.0
    gain: float = 1.0  # to multiply by
    unit: str = ""  # that the readings are really in
    shift: int = 0  # seconds to add to each stamp
    partner: int | None = None

    @property
    def sensors(self) -> list[int]:
        return [self.sensor] if self.partner is None else [self.sensor, self.partner]

    @property
    def moves(self) -> bool:
        """Whether it changes where readings are, and not their values."""
        return self.kind in (Kind.SHIFT, Kind.EXCHANGE)

    def text(self, other: str = "") -> str:
        """For the `correction` column. `other` names the sensor that a reading was logged under."""
        return {
            Kind.OFFSET: f"offset {self.offset:+g}",
            Kind.DRIFT: f"drift {self.offset:+g} to {self.end_offset:+g}",
            Kind.GAIN: f"gain x{self.gain:g}",
            Kind.UNIT: f"unit {self.unit} to C",
            Kind.SHIFT: f"time shift {duration(self.shift)}",
            Kind.EXCHANGE: f"exchange with {other}",
        }[Kind(self.kind)]


class Stretch(NamedTuple):
    sensor: int
    start: int
    end: int


def duration(seconds: int) -> str:
    days, rest = divmod(abs(seconds), DAY)
    parts = (days, "d"), (rest // HOUR, "h"), (rest % HOUR // 60, "min"), (rest % 60, "s")
    return "+-"[seconds < 0] + (" ".join(f"{count} {unit}" for count, unit in parts if count) or "0 h")


def without(start: int, end: int, holes: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """All ends are included."""
    parts = [(start, end)]
    for first, last in holes:
        halves = (half for a, b in parts for half in ((a, min(b, first - 1)), (max(a, last + 1), b)))
        parts = [(a, b) for a, b in halves if a <= b]
    return parts


def net_shifts(mends: Sequence[Mend], sensor: int) -> Iterator[Mend]:
    """The sensor's time shifts, cut so that none overlap. Where they did, they add up."""
    shifts = [one for one in mends if (one.kind, one.sensor) == (Kind.SHIFT, sensor)]
    for start, stop in pairwise(sorted({edge for one in shifts for edge in (one.start, one.end + 1)})):
        if total := sum(one.shift for one in shifts if one.start <= start <= one.end):
            yield Mend(Kind.SHIFT, sensor, start, stop - 1, shift=total)


def only_in(these: Sequence[Mend], those: Sequence[Mend]) -> list[Mend]:
    """The parts of `these` that `those` do not have. A drift's ends are among its figures."""

    def figures(mend: Mend) -> Mend:
        return mend if mend.kind == Kind.DRIFT else mend._replace(start=0, end=0)

    parts: list[Mend] = []
    unmatched = [(figures(one), one.start, one.end) for one in those]
    for mend in these:
        left, rest = [(mend.start, mend.end)], []
        for key, start, end in unmatched:  # each time of theirs matches once, since corrections add up
            taken = left if key == figures(mend) else []
            rest += [(key, *part) for part in without(start, end, taken)]
            left = [part for whole in left for part in without(*whole, [(start, end)] if taken else [])]
        parts += [mend._replace(start=start, end=end) for start, end in left]
        unmatched = rest
    return parts


def changed_between(old: Sequence[Mend], new: Sequence[Mend]) -> list[Stretch]:
    """Everywhere that a value may differ."""
    changed = [
        Stretch(sensor, mend.start + shift, mend.end + shift)
        for mend in (*only_in(old, new), *only_in(new, old))
        for sensor in mend.sensors
        for shift in {mend.shift, *_net_shifts_in(mend, old), *_net_shifts_in(mend, new), 0}
    ]
    for exchange in (one for one in new if one.kind == Kind.EXCHANGE):
        changed += [
            Stretch(other, max(start, exchange.start), min(end, exchange.end))
            for sensor, start, end in changed
            for other in exchange.sensors
            if sensor in exchange.sensors and start <= exchange.end and end >= exchange.start
        ]
    return sorted(set(changed))


def _net_shifts_in(mend: Mend, mends: Sequence[Mend]) -> list[int]:
    pieces = net_shifts(mends, mend.sensor) if mend.kind == Kind.SHIFT else ()
    return [piece.shift for piece in pieces if piece.start <= mend.end and piece.end >= mend.start]


def moved_periods(mends: Sequence[Mend], start: int, end: int) -> list[tuple[int, int]]:
    """Where time shifts put the readings that were logged from `start` to `end`."""
    return [
        (max(start, piece.start) + piece.shift, min(end, piece.end) + piece.shift)
        for sensor in sorted({mend.sensor for mend in mends})
        for piece in net_shifts(mends, sensor)
        if piece.start <= end and piece.end >= start
    ]
