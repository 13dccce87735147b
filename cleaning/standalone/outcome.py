"""A cleaned file, and the ways of telling what was found in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property

import numpy as np
import polars as pl

from cleaning.dbn.episodes import Episode, find_episodes
from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Flag, Series, Verdicts
from cleaning.dbn.sentences import explain
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_verdicts import on_own_stamps, table_of_rows
from cleaning.pipeline.table import DISCLAIMER, cleaned_table, csv_rows, note_lines

CELLS_AT_A_TIME = 250_000  # bounds the memory that writing takes
LONGEST_EPISODES = 3
ASSUMED_UNIT = "°C was assumed, as no unit is stated, for"


@dataclass(frozen=True)
class Outcome:
    source: str  # the file's name
    notes: list[str]  # how it was read and cleaned
    sensors: list[str]
    series: Series
    verdicts: Verdicts
    # By column, for the sensors whose rows are not the grid's.
    own: dict[int, tuple[OwnRows, Verdicts]] = field(default_factory=dict)

    def rows(self, sensor: int) -> tuple[OwnRows, Verdicts]:
        return self.own.get(sensor) or (
            OwnRows.on_grid(self.series, sensor),
            Verdicts._make(array[:, sensor] for array in self.verdicts),
        )

    @cached_property
    def episodes(self) -> list[Episode]:
        found = find_episodes(self.series, self.verdicts)
        return [on_own_stamps(one, *self.own[one.sensor]) if one.sensor in self.own else one for one in found]

    @cached_property
    def flag_counts(self) -> np.ndarray:
        """By sensor and flag."""
        flags = (self.rows(sensor)[1].flag for sensor in range(len(self.sensors)))
        return np.array([np.bincount(own, minlength=max(Flag) + 1) for own in flags])

    def readings(self, sensor: int) -> int:
        return readings_of(self.flag_counts[sensor])

    def flagged(self, sensor: int) -> int:
        return flagged_in(self.flag_counts[sensor])

    def sentence(self, episode: Episode) -> str:
        last = self.series.start + (len(self.series.values) - 1) * self.series.step
        ongoing = episode.end == (
            self.own[episode.sensor][0].seconds[-1] if episode.sensor in self.own else last
        )
        return explain(episode, self.sensors, UTC, ongoing)

    def tally(self, sensor: int) -> str:
        return tally(self.flag_counts[sensor])

    def summary(self) -> Iterator[str]:
        yield from assumptions(self.notes)
        for sensor, name in enumerate(self.sensors):
            yield f"  {name}: {self.tally(sensor)}"
        if self.flag_counts[:, Flag.NOT_EVALUATED].any():
            yield (
                "Readings that were not evaluated had only the sentinel and range checks: the model needs "
                f"{MINIMUM_HISTORY_DAYS} days of a sensor's usable readings and to have seen the season, "
                "and judges one reading a time step."
            )
        if not self.episodes:
            yield "Nothing was flagged."
            return
        yield f"{episode_count(self.episodes)}. The longest, in UTC:"
        for episode in self.longest(LONGEST_EPISODES):
            yield f"  {self.sentence(episode)}"

    def longest(self, number: int) -> list[Episode]:
        return sorted(self.episodes, key=lambda episode: -episode.readings)[:number]

    def csv(self) -> Iterator[bytes]:
        yield note_lines([DISCLAIMER, *self.notes]).encode()
        length = max(CELLS_AT_A_TIME // len(self.sensors), 1)
        for first in range(0, len(self.series.values), length):
            yield csv_rows(self.table(first, first + length), header=first == 0)

    def table(self, first: int = 0, stop: int | None = None) -> pl.DataFrame:
        """The rows that lie nearest to these rows of the grid."""
        series, verdicts = self.series.rows(first, stop), self.verdicts.rows(first, stop)
        if not self.own:
            return cleaned_table(series, verdicts, self.sensors)
        ends = [series.start, series.start + len(series.values) * series.step]
        own = {}
        for sensor, (rows, judged) in self.own.items():
            low, high = rows.slots.searchsorted(ends)
            own[sensor] = rows.take(slice(low, high)), judged.rows(low, high)
        piece = replace(self, series=series, verdicts=verdicts, own=own)
        parts = [piece.rows(sensor) for sensor in range(len(self.sensors))]
        return table_of_rows(self.sensors, [rows for rows, _ in parts], [judged for _, judged in parts])


def assumptions(notes: list[str]) -> list[str]:
    """The notes that a summary repeats. They hold for most plain tables, so they are no warnings."""
    return [note for note in notes if note.startswith(ASSUMED_UNIT)]


def readings_of(flag_counts: np.ndarray) -> int:
    return int(flag_counts.sum() - flag_counts[Flag.MISSING])


def flagged_in(flag_counts: np.ndarray) -> int:
    return int(flag_counts[Flag.SUSPECT] + flag_counts[Flag.FAIL])


def tally(flag_counts: np.ndarray) -> str:
    readings, flagged = readings_of(flag_counts), flagged_in(flag_counts)
    parts = [counted(readings, "reading"), f"{flagged:,} flagged ({flagged / max(readings, 1):.1%})"]
    parts.append(f"{flag_counts[Flag.MISSING]:,} missing")
    if flag_counts[Flag.NOT_EVALUATED]:
        parts.append(f"{flag_counts[Flag.NOT_EVALUATED]:,} not evaluated")
    return ", ".join(parts)


def episode_count(episodes: list[Episode]) -> str:
    kinds = Counter(episode.reason.name.lower() for episode in episodes)
    by_kind = ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common())
    return f"{counted(len(episodes), 'episode')}: {by_kind}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
