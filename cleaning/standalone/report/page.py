"""Filling in the report's template."""

import json
from html import escape
from itertools import cycle

from cleaning.dbn.episodes import Episode
from cleaning.pipeline.table import DISCLAIMER
from cleaning.standalone.network.outcome import NetworkOutcome
from cleaning.standalone.outcome import Outcome
from cleaning.standalone.report.network_page import render_network
from cleaning.standalone.report.parts import (
    asset,
    episode_cells,
    episodes_note,
    figures,
    moment,
    plotly_script,
    questions_note,
    template,
)
from cleaning.standalone.report.traces import sensor_traces, surroundings

# Safe for colour-blind readers.
SENSOR_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288", "#999933", "#882255")
MOST_EPISODES = 300


def render_report(outcome: Outcome | NetworkOutcome) -> str:
    if isinstance(outcome, NetworkOutcome):
        return render_network(outcome)
    series = outcome.series
    episodes, questions = outcome.longest(MOST_EPISODES), outcome.longest(MOST_EPISODES, questions=True)
    listed = episodes + questions
    colours = [colour for _, colour in zip(outcome.sensors, cycle(SENSOR_COLOURS))]
    sensors = [
        {"colour": colour, **sensor_traces(series, outcome.verdicts, sensor, listed, outcome.rows(sensor)[0])}
        for sensor, colour in enumerate(colours)
    ]
    chart = {"start": series.start, "step": series.step, "length": len(series.values), "sensors": sensors}
    return template("page.html").substitute(
        title=escape(outcome.source),
        period=f"{moment(series.start)} to {moment(int(series.times[-1]))} UTC",
        disclaimer=escape(DISCLAIMER),
        figures=figures(outcome.flag_counts.sum(axis=0), len(outcome.episodes), len(outcome.questions)),
        panels="".join(_panel(outcome, sensor, colour) for sensor, colour in enumerate(colours)),
        episodes_note=episodes_note(len(episodes), len(outcome.episodes))
        + questions_note(len(questions), len(outcome.questions)),
        episodes_hidden="" if listed else "hidden",
        episodes="".join(_episode_row(outcome, episode) for episode in listed),
        notes="".join(f"<li>{escape(note)}</li>" for note in outcome.notes),
        chart=json.dumps(chart, separators=(",", ":")),  # numbers and colours: no text of the user's
        style=asset("page.css"),
        script=asset("charts.js"),
        plotly=plotly_script(),
    )


def _panel(outcome: Outcome, sensor: int, colour: str) -> str:
    return (
        f'<figure><figcaption><b style="border-color:{colour}">{escape(outcome.sensors[sensor])}</b> '
        f'<span>{outcome.tally(sensor)}</span></figcaption><div class="chart"></div></figure>'
    )


def _episode_row(outcome: Outcome, episode: Episode) -> str:
    first, stop = surroundings(episode, outcome.series)
    return (
        f'<tr><td><span class="kind">{episode.reason.name.lower()}</span></td>'
        f"{episode_cells(episode, outcome.sentence(episode))}"
        f'<td><button data-sensor="{episode.sensor}" data-first="{first}" data-last="{stop - 1}">'
        "Show</button></td></tr>"
    )
