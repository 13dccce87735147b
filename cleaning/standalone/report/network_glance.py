"""The top of a network's report: a strip for each sensor, a time axis and a legend."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from html import escape

from cleaning.standalone.network.glance import CONDITIONS, QUESTION, SPANS, Run, runs_of
from cleaning.standalone.network.outcome import NetworkOutcome
from cleaning.standalone.network.sensor import CleanedSensor
from cleaning.standalone.outcome import flagged_in, readings_of, tally
from stations.clock import DAY, from_seconds, to_seconds

MOST_TICKS = 9


def glance(outcome: NetworkOutcome) -> tuple[str, str]:
    """The legend, and the strips under their axis."""
    runs = {sensor: runs_of(sensor, outcome.period) for sensor in outcome.sensors}
    positions = {sensor: position for position, sensor in enumerate(outcome.sensors)}
    seen = {run.condition for own in runs.values() for run in own}
    legend = "".join(
        f'<li><i class="swatch c{at}"></i>{condition.name}</li>'
        for at, condition in enumerate(CONDITIONS)
        if at in seen or at < QUESTION
    )
    stations = []
    for sensors in outcome.stations:
        is_mast = len(sensors) > 1
        strips = "".join(_strip(s, s.name if is_mast else s.title, positions[s], runs[s]) for s in sensors)
        stations.append(
            f'<div class="mast"><h3>{escape(sensors[0].station)}</h3>{strips}</div>' if is_mast else strips
        )
    return legend, _axis(*outcome.period) + "".join(stations)


def colour_rules() -> str:
    return "".join(f".c{at} {{ --colour: {own.colour}; }}\n" for at, own in enumerate(CONDITIONS))


def _strip(sensor: CleanedSensor, name: str, position: int, runs: list[Run]) -> str:
    shapes: dict[int, str] = {}
    for run in runs:
        shapes[run.condition] = shapes.get(run.condition, "") + f"M{run.first} 0H{run.stop}V1H{run.first}z"
    paths = "".join(
        f'<path class="c{at}" d="{shape}"><title>{CONDITIONS[at].name}</title></path>'
        for at, shape in sorted(shapes.items())
    )
    flagged = flagged_in(sensor.flag_counts) / max(readings_of(sensor.flag_counts), 1)
    share = "" if not flagged else "&lt;1%" if flagged < 0.01 else f"{flagged:.0%}"
    about = escape(f"{sensor.title}: {tally(sensor.flag_counts)}")
    return (
        f'<button class="strip" data-sensor="{position}" aria-label="{about}">'
        f'<span title="{about}">{escape(name)}</span>'
        f'<svg viewBox="0 0 {SPANS} 1" preserveAspectRatio="none">{paths}</svg>'
        f"<small>{share}</small></button>"
    )


def _axis(first: int, last: int) -> str:
    ticks = "".join(
        f'<i style="left:{(to_seconds(tick) - first) / max(last - first, 1):.2%}">{label}</i>'
        for tick, label in _ticks(from_seconds(first), from_seconds(last))
        if first <= to_seconds(tick) <= last
    )
    return f'<div class="axis"><span>UTC</span><div>{ticks}</div></div>'


def _ticks(first: datetime, last: datetime) -> Iterator[tuple[datetime, str]]:
    days = (last - first).total_seconds() / DAY
    midnight = first.replace(hour=0, minute=0, second=0)
    if days < 90:
        every = int(days // MOST_TICKS) + 1
        for tick in (midnight + timedelta(days=day) for day in range(0, int(days) + 2, every)):
            yield tick, f"{tick.day} {tick:%b}"
        return
    months = days / 30.4
    every = next(
        (n for n in (1, 2, 3, 6) if months / n <= MOST_TICKS), 12 * (int(months / 12 / MOST_TICKS) + 1)
    )
    for month in range(0, 12 * (last.year - first.year + 1), every):
        tick = midnight.replace(year=first.year + month // 12, month=month % 12 + 1, day=1)
        yield tick, f"{tick:%Y}" if every >= 12 else f"{tick:%b %Y}"
