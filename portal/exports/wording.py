"""The sentences that say what a file holds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from portal import notices
from portal.exports import wide_columns
from portal.exports.intervals import described
from portal.exports.periods import Resolution
from portal.exports.selection import MEANING_OF_VALUES, Selection, Values
from stations.models import Station

QUALITIES = {Values.RAW: "unfiltered", Values.ACCEPTED: "quality-controlled", Values.FILLED: "gap-filled"}
ROWS = {
    Resolution.NATIVE: "sensor readings",
    Resolution.HOUR: "hourly means and extremes",
    Resolution.DAY: "daily means and extremes",
    Resolution.MONTH: "monthly means and extremes",
}


def full_title(title: str, selection: Selection, days: Sequence[str]) -> str:
    period = f", {' to '.join(days)}" if days else ""
    return f"{title}: {QUALITIES[selection.values]} {ROWS[selection.resolution]}{period}"


def simulated(stations: Sequence[Station]) -> list[str]:
    codes = [station.code for station in stations if station.simulated]
    if not codes:
        return []
    return [notices.SIMULATED if len(stations) == 1 else f"Of {', '.join(codes)}: {notices.SIMULATED}"]


def grouped(texts: Mapping[str, str]) -> str:
    """Such as "tower v1 (ridge, valley); tower v2 (lake)", or the one text that holds for all."""
    codes = defaultdict(list)
    for code, text in texts.items():
        codes[text].append(code)
    if len(codes) == 1:
        return next(iter(codes))
    return "; ".join(f"{text} ({', '.join(alike)})" for text, alike in codes.items())


def contents(selections: Sequence[Selection]) -> str:
    first = selections[0]
    meaning = MEANING_OF_VALUES[first.values]
    if first.is_native:
        steps = grouped({selection.station.code: schedule(selection) for selection in selections})
        return f"{steps}, in degrees Celsius. The value is from {meaning}."
    text = f"By {first.resolution} in {zones(selections)}, in degrees Celsius, from {meaning}."
    has_means = any(selection.lag for selection in selections)
    return f"{text} A logged mean counts at the middle of its interval." if has_means else text


def not_air(selections: Sequence[Selection]) -> list[str]:
    codes = dict.fromkeys(one.code for selection in selections for one in selection.sensors if not one.is_air)
    return [f"Not air temperature, whatever this file's headings say: {', '.join(codes)}."] if codes else []


def zones(selections: Sequence[Selection]) -> str:
    return grouped({selection.station.code: selection.station.timezone for selection in selections})


def schedule(selection: Selection) -> str:
    """The sensors' present steps, and what their readings are."""
    codes = defaultdict(list)
    for sensor in selection.sensors:
        codes[described(sensor)].append(sensor.code)
    if len(codes) <= 1:
        return next(iter(codes), f"every {selection.station.step} seconds").capitalize()
    steps = "; ".join(f"{', '.join(alike)} {text}" for text, alike in codes.items())
    return f"Each sensor at its own stamps ({steps})"


def layout(selections: Sequence[Selection]) -> list[str]:
    """What a table needs said beyond its contents."""
    first, notes = selections[0], []
    if first.named:
        notes += [f"Station {one.station.code}: {whereabouts(one.station)}" for one in selections]
    if first.local_time:
        notes.append(f"time is UTC, and local_time is the same moment in {zones(selections)}.")
    if first.is_wide:
        notes.append(wide_columns.explanation(first))
        notes += [f"Column {one.name}: {one.meaning}" for one in wide_columns.renamed(selections)]
    return notes


def whereabouts(station: Station) -> str:
    places = {"latitude": station.latitude, "longitude": station.longitude, "elevation": station.elevation}
    return ", ".join([station.name, *(f"{name} {at}" for name, at in places.items() if at is not None)])
