"""Filling in the template of a network's report."""

import json
import math
from html import escape

from cleaning.pipeline.table import DISCLAIMER
from cleaning.standalone.network.glance import condition_of
from cleaning.standalone.network.outcome import NetworkEpisode, NetworkOutcome, NetworkReference
from cleaning.standalone.network.sensor import CleanedSensor
from cleaning.standalone.report.network_glance import colour_rules, glance
from cleaning.standalone.report.network_records import drawn_beside, packed_records, windows_of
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

MOST_EPISODES = 2000

Positions = dict[CleanedSensor, int]


def render_network(outcome: NetworkOutcome) -> str:
    episodes, questions = outcome.longest(MOST_EPISODES), outcome.longest(MOST_EPISODES, questions=True)
    listed = episodes + questions
    positions = {sensor: position for position, sensor in enumerate(outcome.sensors)}
    legend, strips = glance(outcome)
    beside = drawn_beside(outcome)
    sensors = [
        {
            "title": sensor.title,
            "references": [positions[other] for other in beside[sensor]],
            "packed": packed,
        }
        for sensor, packed in zip(outcome.sensors, packed_records(outcome, listed), strict=True)
    ]
    has_references = any(outcome.references.values())
    return template("network.html").substitute(
        title=escape(outcome.source),
        period=f"{outcome.size}, {' to '.join(map(moment, outcome.period))} UTC",
        disclaimer=escape(DISCLAIMER),
        figures=figures(outcome.flag_counts.sum(axis=0), len(outcome.episodes), len(outcome.questions)),
        legend=legend,
        strips=strips,
        episodes_note=episodes_note(len(episodes), len(outcome.episodes))
        + questions_note(len(questions), len(outcome.questions)),
        episodes_hidden="" if listed else "hidden",
        episodes="".join(_episode_row(found, positions) for found in listed),
        references_hidden="" if has_references else "hidden",
        no_references_hidden="hidden" if has_references else "",
        references="".join(_references_row(*entry, positions) for entry in outcome.references.items()),
        notes="".join(f"<li>{escape(note)}</li>" for note in outcome.notes),
        # With no < in it, no name can end the script that holds it.
        network=json.dumps({"period": outcome.period, "sensors": sensors}).replace("<", "\\u003c"),
        style=asset("page.css") + asset("network.css") + colour_rules(),
        script=asset("network.js"),
        plotly=plotly_script(),
    )


def _episode_row(found: NetworkEpisode, positions: Positions) -> str:
    episode, (first, last) = found.episode, windows_of(found)[0]
    partner = f' data-partner="{positions[found.partner]}"' if found.partner else ""
    return (
        f'<tr data-sensor="{positions[found.sensor]}" data-start="{episode.start}" data-end="{episode.end}"'
        f' data-first="{first}" data-last="{last}"{partner}>'
        f'<td><span class="kind"><i class="swatch c{condition_of(episode.reason)}"></i>'
        f"{episode.reason.name.lower()}</span></td>{episode_cells(episode, found.sentence)}"
        "<td><button>Show</button></td></tr>"
    )


def _scatter(degrees: float) -> str:
    """It is unknown where all of a reference's readings are suspected."""
    return "" if math.isnan(degrees) else f"±{degrees:.1f} °C"


def _references_row(sensor: CleanedSensor, chosen: list[NetworkReference], positions: Positions) -> str:
    items = "".join(
        f"<li>{escape(other.title)} <b>{agreement:.2f}</b> <small>{_scatter(scatter)}</small></li>"
        for other, agreement, scatter in chosen
    )
    return (
        f'<tr data-sensor="{positions[sensor]}"><td>{escape(sensor.title)}</td>'
        f"<td>{f'<ul>{items}</ul>' if items else 'No other station follows it well enough.'}</td>"
        "<td><button>Show</button></td></tr>"
    )
