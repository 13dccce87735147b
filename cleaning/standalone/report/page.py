"""Filling in the report's template."""

import json
import math
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from string import Template

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Flag
from cleaning.pipeline.table import DISCLAIMER
from cleaning.standalone.outcome import Outcome, counted
from cleaning.standalone.report.traces import sensor_traces, surroundings
from stations.clock import from_seconds

# Safe for colour-blind readers.
SENSOR_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288", "#999933", "#882255")
MOST_EPISODES = 300


def render_report(outcome: Outcome) -> str:
    series = outcome.series
    listed = outcome.longest(MOST_EPISODES)
    colours = [colour for _, colour in zip(outcome.sensors, cycle(SENSOR_COLOURS))]
    sensors = [
        {"colour": colour, **sensor_traces(series, outcome.verdicts, sensor, listed)}
        for sensor, colour in enumerate(colours)
    ]
    chart = {"start": series.start, "step": series.step, "length": len(series.values), "sensors": sensors}
    return Template(_asset("page.html")).substitute(
        title=escape(outcome.source),
        period=f"{_moment(series.start)} to {_moment(int(series.times[-1]))} UTC",
        disclaimer=escape(DISCLAIMER),
        figures=_figures(outcome),
        panels="".join(_panel(outcome, sensor, colour) for sensor, colour in enumerate(colours)),
        episodes_note=_episodes_note(len(listed), len(outcome.episodes)),
        episodes_hidden="" if listed else "hidden",
        episodes="".join(_episode_row(outcome, episode) for episode in listed),
        notes="".join(f"<li>{escape(note)}</li>" for note in outcome.notes),
        chart=json.dumps(chart, separators=(",", ":")),  # numbers and colours: no text of the user's
        style=_asset("page.css"),
        script=_asset("charts.js"),
        plotly=_plotly(),
    )


def _asset(name: str) -> str:
    return files("cleaning.standalone.report").joinpath(name).read_text("utf-8")


def _plotly() -> str:
    """Found without importing the package, which is slow."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("A report needs the plotly package.")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def _moment(seconds: int) -> str:
    return f"{from_seconds(seconds):%Y-%m-%d %H:%M}"


def _figures(outcome: Outcome) -> str:
    sensors = range(len(outcome.sensors))
    readings, flagged = sum(map(outcome.readings, sensors)), sum(map(outcome.flagged, sensors))
    by_flag = outcome.flag_counts.sum(axis=0)
    figures = {
        "Readings": readings,
        f"Flagged ({flagged / max(readings, 1):.1%})": flagged,
        "Missing": by_flag[Flag.MISSING],
        "Not evaluated": by_flag[Flag.NOT_EVALUATED],
        "Episodes": len(outcome.episodes),
    }
    return "".join(f"<div><dt>{name}</dt><dd>{number:,}</dd></div>" for name, number in figures.items())


def _panel(outcome: Outcome, sensor: int, colour: str) -> str:
    return (
        f'<figure><figcaption><b style="border-color:{colour}">{escape(outcome.sensors[sensor])}</b> '
        f'<span>{outcome.tally(sensor)}</span></figcaption><div class="chart"></div></figure>'
    )


def _episodes_note(listed: int, found: int) -> str:
    if not found:
        return "Nothing was flagged."
    if listed < found:
        return f"The {listed} longest of {found:,} episodes. The cleaned table has every flag."
    return f"{counted(found, 'episode')}, the longest first."


def _episode_row(outcome: Outcome, episode: Episode) -> str:
    first, stop = surroundings(episode, outcome.series)
    size = "" if math.isnan(episode.size) else f"{episode.size:+.1f}"
    return (
        f'<tr><td><span class="kind">{episode.reason.name.lower()}</span></td>'
        f"<td>{escape(outcome.sentence(episode))}</td>"
        f'<td class="number">{_moment(episode.start)}</td>'
        f'<td class="number">{episode.readings:,}</td>'
        f'<td class="number">{size}</td>'
        f'<td class="number">{episode.confidence:.0%}</td>'
        f'<td><button data-sensor="{episode.sensor}" data-first="{first}" data-last="{stop - 1}">'
        "Show</button></td></tr>"
    )
