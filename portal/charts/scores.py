"""The paper's Figures 8 and 9."""

from operator import itemgetter
from statistics import fmean
from typing import Any

from cleaning.scores.scorecard import REACHES
from cleaning.scores.tables import Tally, grouped, score

FIGURE_9_REACHES = (0, 200)  # the paper draws 200


def over_reach(by_model: dict[str, list[Tally]]) -> list[dict[str, Any]]:
    """Precision and recall as λ grows, for each station and, where there are several, their mean."""
    curves = []
    for model, tallies in by_model.items():
        stations = [
            curve(model, station, group) for station, group in grouped(tallies, itemgetter("station")).items()
        ]
        curves += stations
        if len(stations) > 1:
            means = {name: mean_of([one[name] for one in stations]) for name in ("precision", "recall")}
            curves.append(stations[0] | means | {"station": None})
    return curves


def curve(model: str, station: str, tallies: list[Tally]) -> dict[str, Any]:
    counts = [score(tallies, reach).counts for reach in REACHES]
    precision, recall = [c.precision for c in counts], [c.recall for c in counts]
    return {
        "model": model,
        "station": station,
        "reach": list(REACHES),
        "precision": precision,
        "recall": recall,
    }


def mean_of(curves: list[list[float | None]]) -> list[float | None]:
    defined = [[value for value in values if value is not None] for values in zip(*curves, strict=True)]
    return [fmean(values) if values else None for values in defined]


def sensor_years(by_model: dict[str, list[Tally]]) -> list[dict[str, Any]]:
    return [
        {"model": model, "reach": reach, "name": f"{station}, {sensor}, {year}"}
        | {"precision": counts.precision, "recall": counts.recall}
        for model, tallies in by_model.items()
        for (station, sensor, year), group in grouped(
            tallies, itemgetter("station", "sensor", "year")
        ).items()
        for reach in FIGURE_9_REACHES
        for counts in [score(group, reach).counts]
    ]
