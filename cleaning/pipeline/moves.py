"""Where time shifts and exchanges put a stretch of readings, and where they took it from."""

from collections.abc import Mapping, Sequence

from cleaning.pipeline.corrections import Kind, Mend, Stretch, net_shifts, without


def moved(parts: Sequence[Stretch], mends: Sequence[Mend]) -> list[Stretch]:
    """From the sensors and stamps as logged."""
    shifts = _shifts(mends)
    arrived = [_later(part, one.shift) for one in shifts for part in _inside(parts, one)]
    found = cut(parts, spans_of(shifts)) + arrived
    for exchange in _exchanges(mends):
        found = _exchanged(found, exchange)
    return found


def as_logged(parts: Sequence[Stretch], mends: Sequence[Mend]) -> list[Stretch]:
    """The reverse. Where a shift lands, the readings may be those that came or those that stayed."""
    found, shifts = list(parts), _shifts(mends)
    for exchange in reversed(_exchanges(mends)):
        found = _exchanged(found, exchange)
    came = [part for one in shifts for part in _inside([_later(own, -one.shift) for own in found], one)]
    return cut(found, spans_of(shifts)) + came


def followed(parts: Sequence[Stretch], old: Sequence[Mend], new: Sequence[Mend]) -> list[Stretch]:
    """The further places to which a change of corrections takes the readings in `parts`."""
    return cut(moved(as_logged(parts, old), new), parts)


def widened(parts: Sequence[Stretch], slack: Mapping[int, int]) -> list[Stretch]:
    """By each sensor's seconds. Off the grid, the row that takes a reading lies beside its new time."""
    return [Stretch(pk, start - slack.get(pk, 0), end + slack.get(pk, 0)) for pk, start, end in parts]


def spans_of(mends: Sequence[Mend]) -> list[Stretch]:
    return [Stretch(sensor, one.start, one.end) for one in mends for sensor in one.sensors]


def cut(parts: Sequence[Stretch], holes: Sequence[Stretch]) -> list[Stretch]:
    return [
        Stretch(sensor, *part)
        for sensor, start, end in parts
        for part in without(start, end, (hole[1:] for hole in holes if hole.sensor == sensor))
    ]


def _shifts(mends: Sequence[Mend]) -> list[Mend]:
    shifted = sorted({one.sensor for one in mends if one.shift})
    return [piece for sensor in shifted for piece in net_shifts(mends, sensor)]


def _exchanges(mends: Sequence[Mend]) -> list[Mend]:
    return [one for one in mends if one.kind == Kind.EXCHANGE]


def _exchanged(parts: Sequence[Stretch], exchange: Mend) -> list[Stretch]:
    other = dict(zip(exchange.sensors, reversed(exchange.sensors), strict=True))
    crossed = [part._replace(sensor=other[part.sensor]) for part in _inside(parts, exchange)]
    return cut(parts, spans_of([exchange])) + crossed


def _inside(parts: Sequence[Stretch], mend: Mend) -> list[Stretch]:
    return [
        Stretch(sensor, max(start, mend.start), min(end, mend.end))
        for sensor, start, end in parts
        if sensor in mend.sensors and start <= mend.end and end >= mend.start
    ]


def _later(part: Stretch, seconds: int) -> Stretch:
    return Stretch(part.sensor, part.start + seconds, part.end + seconds)
