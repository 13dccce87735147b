"""What a station's report and a network's have in common."""

import math
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

import numpy as np

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Flag
from cleaning.standalone.outcome import UNFLAGGED, counted, flagged_in, readings_of
from stations.clock import from_seconds


def asset(name: str) -> str:
    return files("cleaning.standalone.report").joinpath(name).read_text("utf-8")


def template(body: str) -> Template:
    return Template(asset("frame.html").replace("$body", asset(body)))


def plotly_script() -> str:
    """Found without importing the package, which is slow."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("A report needs the plotly package.")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def moment(seconds: int) -> str:
    return f"{from_seconds(seconds):%Y-%m-%d %H:%M}"


def figures(flag_counts: np.ndarray, episodes: int, questions: int = 0) -> str:
    readings, flagged = readings_of(flag_counts), flagged_in(flag_counts)
    numbers = {
        "Readings": readings,
        f"Flagged ({flagged / max(readings, 1):.1%})": flagged,
        "Missing": flag_counts[Flag.MISSING],
        "Not evaluated": flag_counts[Flag.NOT_EVALUATED],
        "Episodes": episodes,
        "Questions": questions,
    }
    return "".join(f"<div><dt>{name}</dt><dd>{number:,}</dd></div>" for name, number in numbers.items())


def episodes_note(listed: int, found: int) -> str:
    if not found:
        return "Nothing was flagged."
    if listed < found:
        return f"The {listed:,} longest of {found:,} episodes. The cleaned table has every flag."
    return f"{counted(found, 'episode')}, the longest first."


def questions_note(listed: int, found: int) -> str:
    some = f"the {listed:,} longest of " if listed < found else ""
    return f" Listed last: {some}{counted(found, 'question')}. {UNFLAGGED}" if found else ""


def episode_cells(episode: Episode, sentence: str) -> str:
    size = "" if math.isnan(episode.size) else f"{episode.size:+.1f}"
    tag = '<span class="kind question">Question:</span> ' if episode.is_question else ""
    return (
        f"<td>{tag}{escape(sentence)}</td>"
        f'<td class="number">{moment(episode.start)}</td>'
        f'<td class="number">{episode.readings:,}</td>'
        f'<td class="number">{size}</td>'
        f'<td class="number">{episode.confidence:.0%}</td>'
    )
