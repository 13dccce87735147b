"""The network at a glance, as a Plotly figure."""

from html import escape

import numpy as np
from plotly.graph_objects import Bar, Figure

from cleaning.standalone.network.glance import CONDITIONS, runs_of
from cleaning.standalone.network.outcome import NetworkOutcome

ROW_HEIGHT = 18  # pixels
MARGIN_HEIGHT = 150
BAR_HEIGHT = 0.8  # rows; left to itself, Plotly fills the space between one trace's bars


def draw_glance(outcome: NetworkOutcome) -> Figure:
    titles = [escape(sensor.title, quote=False) for sensor in outcome.sensors]
    runs = [
        (row, run) for row, sensor in enumerate(outcome.sensors) for run in runs_of(sensor, outcome.period)
    ]
    figure = Figure()
    for position, condition in enumerate(CONDITIONS):
        if own := [(row, run) for row, run in runs if run.condition == position]:
            figure.add_trace(
                Bar(
                    name=condition.name,
                    orientation="h",
                    width=BAR_HEIGHT,
                    y=[row for row, _ in own],
                    base=np.array([run.start for _, run in own], "datetime64[s]"),
                    x=[1000 * (run.end - run.start) for _, run in own],
                    hovertext=[titles[row] for row, _ in own],
                    hovertemplate="%{hovertext}<br>from %{base|%Y-%m-%d}",
                    marker={"color": condition.colour, "line": {"width": 0}},
                )
            )
    return figure.update_layout(
        template="plotly_white",
        barmode="overlay",
        plot_bgcolor="#F4F6F7",
        height=MARGIN_HEIGHT + ROW_HEIGHT * len(titles),
        margin={"t": 70, "r": 20, "b": 50},
        xaxis={"type": "date", "title": "UTC"},
        yaxis={
            "tickvals": list(range(len(titles))),
            "ticktext": titles,
            "range": [len(titles) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "bgcolor": "#F4F6F7"},
    )
