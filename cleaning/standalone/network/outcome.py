"""A cleaned network, and the ways of telling what was found in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Flag, Verdicts
from cleaning.pipeline.table import DISCLAIMER, csv_rows, note_lines, table_of_cells
from cleaning.standalone.network.sensor import CleanedSensor
from cleaning.standalone.outcome import (
    CELLS_AT_A_TIME,
    LONGEST_EPISODES,
    assumptions,
    counted,
    findings,
    flagged_in,
    tally,
)

SENSORS_SHOWN = 5


class NetworkEpisode(NamedTuple):
    episode: Episode  # from one of the sensor's own stamps to another
    sensor: CleanedSensor
    partner: CleanedSensor | None
    sentence: str


class NetworkReference(NamedTuple):
    sensor: CleanedSensor
    agreement: float
    scatter: float  # °C


@dataclass(frozen=True)
class NetworkOutcome:
    source: str  # the file's name, or how many there were
    notes: list[str]  # how they were read and cleaned
    stations: list[list[CleanedSensor]]
    episodes: list[NetworkEpisode]  # by start
    references: dict[CleanedSensor, list[NetworkReference]]  # the closest first
    questions: list[NetworkEpisode] = field(default_factory=list)

    @cached_property
    def sensors(self) -> list[CleanedSensor]:
        return [sensor for station in self.stations for sensor in station]

    @cached_property
    def flag_counts(self) -> np.ndarray:
        """By sensor and flag."""
        return np.array([sensor.flag_counts for sensor in self.sensors])

    @cached_property
    def period(self) -> tuple[int, int]:
        ends = np.array([sensor.seconds[[0, -1]] for sensor in self.sensors])
        return int(ends.min()), int(ends.max())

    @property
    def size(self) -> str:
        return f"{counted(len(self.sensors), 'sensor')} at {counted(len(self.stations), 'station')}"

    def longest(self, number: int, *, questions: bool = False) -> list[NetworkEpisode]:
        among = self.questions if questions else self.episodes
        return sorted(among, key=lambda found: found.episode.start - found.episode.end)[:number]

    def summary(self) -> Iterator[str]:
        yield f"{self.size}: {tally(self.flag_counts.sum(axis=0))}."
        yield from assumptions(self.notes)
        if joined := sum(sensor.files > 1 for sensor in self.sensors):
            yield f"Joined from several files, which the table's notes name: {counted(joined, 'sensor')}."
        flagged = [sensor for sensor in self.sensors if flagged_in(sensor.flag_counts)]
        if flagged:
            which = ", the most" if len(flagged) > SENSORS_SHOWN else ""
            yield f"{counted(len(flagged), 'sensor')} with flags{which}:"
        for sensor in sorted(flagged, key=lambda sensor: -flagged_in(sensor.flag_counts))[:SENSORS_SHOWN]:
            yield f"  {sensor.title}: {tally(sensor.flag_counts)}"
        if unjudged := np.count_nonzero(self.flag_counts[:, Flag.NOT_EVALUATED]):
            yield (
                f"Readings that were not evaluated, of {counted(int(unjudged), 'sensor')}, had only the"
                " sentinel and range checks, and comparison with any neighbouring stations: the model needs"
                f" {MINIMUM_HISTORY_DAYS} days of a sensor's usable readings, and judges only air"
                " temperature, one reading a time step."
            )
        found = [one.episode for one in (*self.episodes, *self.questions)]
        longest = (*self.longest(LONGEST_EPISODES), *self.longest(LONGEST_EPISODES, questions=True))
        yield from findings(found, [(one.episode, one.sentence) for one in longest], bool(flagged))

    def table(self) -> pl.DataFrame:
        """By station, then time, then sensor."""
        return pl.concat(self._batches(), rechunk=True)

    def csv(self) -> Iterator[bytes]:
        yield note_lines([DISCLAIMER, *self.notes]).encode()
        pieces = (piece for batch in self._batches() for piece in batch.iter_slices(2 * CELLS_AT_A_TIME))
        for position, piece in enumerate(pieces):
            yield csv_rows(piece, header=position == 0)

    def _batches(self) -> Iterator[pl.DataFrame]:
        """Small stations go together, and share the work of formatting their times."""
        first = rows = 0
        for stop, station in enumerate(self.stations, 1):
            rows += sum(len(sensor.seconds) for sensor in station)
            if rows >= CELLS_AT_A_TIME or stop == len(self.stations):
                yield _table(self.stations[first:stop])
                first, rows = stop, 0


def _table(stations: list[list[CleanedSensor]]) -> pl.DataFrame:
    sensors = [sensor for station in stations for sensor in station]
    lengths = [len(sensor.seconds) for sensor in sensors]
    seconds = np.concatenate([sensor.seconds for sensor in sensors])
    places = np.repeat([position for position, station in enumerate(stations) for _ in station], lengths)
    is_in_order = len(sensors) == len(stations)
    order = slice(None) if is_in_order else np.lexsort([seconds, places])
    names = pl.DataFrame([(s.name, s.station) for s in sensors], ["sensor", "station"], orient="row")
    names = names[np.repeat(np.arange(len(sensors)), lengths)[order]]
    raw = np.concatenate([sensor.raw for sensor in sensors])[order]
    parts = zip(*(sensor.verdicts for sensor in sensors), strict=True)
    verdicts = Verdicts._make(np.concatenate(arrays)[order] for arrays in parts)
    by_expert = np.concatenate([np.broadcast_to(one.by_expert, len(one.raw)) for one in sensors])[order]
    return table_of_cells(seconds[order], names["sensor"], raw, verdicts, by_expert).with_columns(
        names["station"]
    )
