"""A cleaned record as a Plotly figure."""

from html import escape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from cleaning.standalone.outcome import Outcome
from cleaning.standalone.report.page import MOST_EPISODES
from cleaning.standalone.report.traces import Points, sensor_traces

PANEL_HEIGHT = 220  # pixels
MARGIN_HEIGHT = 110
PADDING = 0.08  # of the range of temperatures
# Error codes lie far outside the weather, and must not flatten it.
FURTHEST_SHOWN = 15.0  # °C beyond the cleaned values
STYLES: dict[str, dict[str, Any]] = {
    "accepted": {"name": "Accepted", "mode": "lines", "line": {"color": "#0072B2", "width": 1}},
    "raw": {"name": "Refused, as logged", "mode": "lines", "line": {"color": "#B0B7BC", "width": 1}},
    "estimate": {
        "name": "Estimate",
        "mode": "lines",
        "line": {"color": "#009E73", "width": 1, "dash": "dot"},
    },
    "bad": {"name": "Suspect", "mode": "markers", "marker": {"color": "#E69F00", "size": 3}},
    "veryBad": {"name": "Fail", "mode": "markers", "marker": {"color": "#D55E00", "size": 3, "symbol": "x"}},
}


def draw(outcome: Outcome) -> Figure:
    panels, times = len(outcome.sensors), outcome.series.times.astype("datetime64[s]")
    titles = [escape(name, quote=False) for name in outcome.sensors]
    figure = make_subplots(panels, shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.2 / panels)
    episodes = outcome.longest(MOST_EPISODES)
    for sensor in range(panels):
        traces = sensor_traces(outcome.series, outcome.verdicts, sensor, episodes)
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
