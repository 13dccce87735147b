"""What `lookout.clean` gives."""

from collections.abc import Callable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import polars as pl

from cleaning.dbn.episodes import Episode
from cleaning.pipeline.table import DECIMALS, DISCLAIMER, SCHEMA
from cleaning.standalone.network.outcome import NetworkOutcome
from cleaning.standalone.outcome import Outcome
from cleaning.standalone.output import written_whole
from cleaning.standalone.report import render_report
from stations.clock import from_seconds

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Table = TypeVar("Table")

EPISODE_SCHEMA = pl.Schema(
    {
        "sensor": pl.String(),
        "start": SCHEMA["time"],
        "end": SCHEMA["time"],
        "kind": SCHEMA["reason"],
        "size": pl.Float64(),
        "confidence": pl.Float64(),
        "readings": pl.Int64(),
        "partner": pl.String(),
        "explanation": pl.String(),
    }
)
REFERENCE_SCHEMA = pl.Schema(
    dict.fromkeys(("station", "sensor", "reference_station", "reference_sensor"), pl.String())
    | dict.fromkeys(("agreement", "scatter"), pl.Float64())
)


class Result(Generic[Table]):
    """A cleaned record. Printing it gives a summary."""

    def __init__(self, outcome: Outcome | NetworkOutcome, convert: Callable[[pl.DataFrame], Table]) -> None:
        self._outcome, self._convert = outcome, convert

    @cached_property
    def table(self) -> Table:
        """The cleaned table: one row for each sensor and time step, gaps included."""
        return self._convert(self._outcome.table())

    @cached_property
    def episodes(self) -> Table:
        """One row for each fault, with both ends included, its size in °C and a sentence on what to check."""
        return self._listed(questions=False)

    @cached_property
    def questions(self) -> Table:
        """Suspected faults that are too unsure to flag, with the same columns. Their readings are kept.

        To flag one, pass its row in `labels=`.
        """
        return self._listed(questions=True)

    def _listed(self, *, questions: bool) -> Table:
        outcome = self._outcome
        if isinstance(outcome, NetworkOutcome):
            schema = pl.Schema({**EPISODE_SCHEMA, "station": pl.String()})
            rows = [
                (
                    *_episode_row(episode, sensor.name, partner.name if partner else None, sentence),
                    sensor.station,
                )
                for episode, sensor, partner, sentence in (
                    outcome.questions if questions else outcome.episodes
                )
            ]
        else:
            schema, names = EPISODE_SCHEMA, outcome.sensors
            rows = [
                _episode_row(
                    e, names[e.sensor], None if e.partner is None else names[e.partner], outcome.sentence(e)
                )
                for e in (outcome.questions if questions else outcome.episodes)
            ]
        return self._convert(pl.DataFrame(rows, schema, orient="row").fill_nan(None))

    @cached_property
    def references(self) -> Table:
        """The sensors of other stations that each was checked against, the closest first.

        `agreement` is the correlation of their changes, and `scatter` that of their difference in °C.
        """
        references = self._outcome.references if isinstance(self._outcome, NetworkOutcome) else {}
        rows = [
            (sensor.station, sensor.name, other.station, other.name, agreement, scatter)
            for sensor, chosen in references.items()
            for other, agreement, scatter in chosen
        ]
        table = pl.DataFrame(rows, REFERENCE_SCHEMA, orient="row")
        return self._convert(table.with_columns(pl.col(pl.Float64).round(DECIMALS)))

    def plot(self, *names: str) -> "Figure":
        """A Plotly figure with a panel for each sensor. A long record is thinned, keeping its extremes.

        A network of more than eight sensors gets a row for each, coloured by fault. Name stations or
        sensors to have their panels: `plot("plot 12", "plot 13")`.
        """
        from cleaning.standalone.figure import draw  # Plotly is slow to load

        return draw(self._outcome, names)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the page that `clean --report` writes."""
        with written_whole(Path(path).expanduser()) as page:
            page.write(render_report(self._outcome).encode())

    def __repr__(self) -> str:
        return "\n".join([f"Cleaned {self._outcome.source}.", *self._outcome.summary(), DISCLAIMER])


def _episode_row(episode: Episode, sensor: str, partner: str | None, sentence: str) -> tuple:
    return (
        sensor,
        from_seconds(episode.start),
        from_seconds(episode.end),
        episode.reason.name.lower(),
        round(episode.size, DECIMALS),
        round(episode.confidence, DECIMALS),
        episode.readings,
        partner,
        sentence,
    )
