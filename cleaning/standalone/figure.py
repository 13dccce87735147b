"""A cleaned record as a Plotly figure."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from cleaning.dbn.interface import Series, Verdicts
from cleaning.standalone.keywords import InputError
from cleaning.standalone.network.glance_figure import draw_glance
from cleaning.standalone.network.outcome import NetworkOutcome
from cleaning.standalone.network.sensor import CleanedSensor
from cleaning.standalone.outcome import Outcome
from cleaning.standalone.report.page import MOST_EPISODES
from cleaning.standalone.report.traces import Points, sensor_traces
from stations.formats.channels import listing
from stations.formats.table import quoted

MOST_PANELS = 8  # of a network, unless they are asked for
PANEL_HEIGHT = 220  # pixels
MARGIN_HEIGHT = 110
PADDING = 0.08  # of the range of temperatures
# Error codes lie far outside the weather, and must not flatten it.
FURTHEST_SHOWN = 15.0  # °C beyond the cleaned values
STYLES: dict[str, dict[str, Any]] = {
    "questioned": {"name": "Question", "mode": "lines", "line": {"color": "#CDBBEF", "width": 6}},
    "accepted": {"name": "Good", "mode": "lines", "line": {"color": "#0072B2", "width": 1}},
    "raw": {"name": "Bad, as logged", "mode": "lines", "line": {"color": "#B0B7BC", "width": 1}},
    "estimate": {
        "name": "Estimate",
        "mode": "lines",
        "line": {"color": "#009E73", "width": 1, "dash": "dot"},
    },
    "bad": {"name": "Bad", "mode": "markers", "marker": {"color": "#E69F00", "size": 3}},
    "veryBad": {
        "name": "Very bad",
        "mode": "markers",
        "marker": {"color": "#D55E00", "size": 3, "symbol": "x"},
    },
}


class Panel(NamedTuple):
    title: str
    seconds: np.ndarray
    traces: dict[str, Points]


def draw(outcome: Outcome | NetworkOutcome, names: Sequence[str] = ()) -> Figure:
    """`names` choose among the stations and sensors."""
    if isinstance(outcome, NetworkOutcome):
        if not names and len(outcome.sensors) > MOST_PANELS:
            return draw_glance(outcome)
        chosen = _chosen([(s.station, s.name, s.title) for s in outcome.sensors], names)
        return _panels([_network_panel(outcome.sensors[position]) for position in chosen])
    series, episodes = outcome.series, outcome.longest(MOST_EPISODES)
    return _panels(
        [
            Panel(
                outcome.sensors[at],
                series.times,
                sensor_traces(series, outcome.verdicts, at, episodes, outcome.rows(at)[0]),
            )
            for at in _chosen([(name,) for name in outcome.sensors], names)
        ]
    )


def _chosen(known: Sequence[tuple[str, ...]], names: Sequence[str]) -> list[int]:
    wanted = set(map(str, names))
    if unknown := sorted(wanted.difference(*known)):
        choices = listing(list(dict.fromkeys(own[0] for own in known)))
        raise InputError(f"There is no {quoted(unknown[0])} to plot. Choose among {choices}.")
    return [position for position, own in enumerate(known) if not wanted or wanted.intersection(own)]


def _network_panel(sensor: CleanedSensor) -> Panel:
    by_row = Series(0, 1, sensor.raw[:, None])  # its stamps need not be regular
    verdicts = Verdicts._make(array[:, None] for array in sensor.verdicts)
    return Panel(sensor.title, sensor.seconds, sensor_traces(by_row, verdicts, 0, ()))


def _panels(chosen: list[Panel]) -> Figure:
    panels, titles = len(chosen), [escape(panel.title, quote=False) for panel in chosen]
    figure = make_subplots(panels, shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.2 / panels)
    for sensor, (_, seconds, traces) in enumerate(chosen):
        times = seconds.astype("datetime64[s]")
        limits = _range(traces)
        for key, style in STYLES.items():
            x, y = times[np.array(traces[key]["rows"], int)], _values(traces[key])
            if limits and style["mode"] == "markers":  # so that an error code shows, at the panel's edge
                style, y = (
                    style | {"hovertext": y, "hoverinfo": "x+text", "cliponaxis": False},
                    y.clip(*limits),
                )
            trace = Scatter(x=x, y=y, legendgroup=key, showlegend=sensor == 0, **style)
            # Plotly leaves an empty trace out of the legend, which the first panel gives for all.
            figure.add_trace(trace if len(x) else trace.update(x=times[:1], y=[None]), sensor + 1, 1)
        figure.update_yaxes(title="°C", range=limits, row=sensor + 1)
    figure.update_xaxes(title="UTC", row=panels)
    return figure.update_layout(
        template="plotly_white",
        height=MARGIN_HEIGHT + PANEL_HEIGHT * panels,
        margin={"t": 60, "r": 20, "b": 50, "l": 60},
        legend={"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "itemsizing": "constant"},
    )


def _values(points: Points) -> np.ndarray:
    return np.array(points["values"], float)


def _range(traces: dict[str, Points]) -> tuple[float, float] | None:
    cleaned = np.concatenate([_values(traces["accepted"]), _values(traces["estimate"])])
    if np.isnan(cleaned).all():
        return None
    shown = np.concatenate([cleaned, _values(traces["raw"])])
    shown = shown[
        (shown > np.nanmin(cleaned) - FURTHEST_SHOWN) & (shown < np.nanmax(cleaned) + FURTHEST_SHOWN)
    ]
    padding = PADDING * max(np.ptp(shown), 1)
    return shown.min() - padding, shown.max() + padding
