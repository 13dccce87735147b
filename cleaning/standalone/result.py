"""What `lookout.clean` gives."""

from collections.abc import Callable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import polars as pl

from cleaning.pipeline.table import DECIMALS, DISCLAIMER, SCHEMA, cleaned_table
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


class Result(Generic[Table]):
    """A cleaned record. Printing it gives a summary."""

    def __init__(self, outcome: Outcome, convert: Callable[[pl.DataFrame], Table]) -> None:
        self._outcome, self._convert = outcome, convert

    @cached_property
    def table(self) -> Table:
        """The cleaned table: one row for each sensor and time step, gaps included."""
        outcome = self._outcome
        return self._convert(cleaned_table(outcome.series, outcome.verdicts, outcome.sensors))

    @cached_property
    def episodes(self) -> Table:
        """One row for each fault, with both ends included, its size in °C and a sentence on what to check."""
        names = self._outcome.sensors
        rows = [
            (
                names[episode.sensor],
                from_seconds(episode.start),
                from_seconds(episode.end),
                episode.reason.name.lower(),
                round(episode.size, DECIMALS),
                round(episode.confidence, DECIMALS),
                episode.readings,
                None if episode.partner is None else names[episode.partner],
                self._outcome.sentence(episode),
            )
            for episode in self._outcome.episodes
        ]
        return self._convert(pl.DataFrame(rows, EPISODE_SCHEMA, orient="row").fill_nan(None))

    def plot(self) -> "Figure":
        """A Plotly figure with a panel for each sensor. A long record is thinned, keeping its extremes."""
        from cleaning.standalone.figure import draw  # Plotly is slow to load

        return draw(self._outcome)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the page that `clean --report` writes."""
        with written_whole(Path(path).expanduser()) as page:
            page.write(render_report(self._outcome).encode())

    def __repr__(self) -> str:
        return "\n".join([f"Cleaned {self._outcome.source}.", *self._outcome.summary(), DISCLAIMER])
