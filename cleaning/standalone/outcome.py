"""A cleaned file, and the ways of telling what was found in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property

import numpy as np
import polars as pl

from cleaning.dbn.episodes import Episode, find_episodes
from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Flag, Mask, Series, Verdicts
from cleaning.dbn.sentences import explain
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_verdicts import table_of_rows
from cleaning.pipeline.table import DISCLAIMER, cleaned_table, csv_rows, note_lines
from cleaning.standalone.publishing import published_episode

CELLS_AT_A_TIME = 250_000  # bounds the memory that writing takes
LONGEST_EPISODES = 3
UNFLAGGED = "A question is too unsure to flag, so its readings keep their values."
ASSUMED_UNIT = "°C was assumed, as no unit is stated, for"


@dataclass(frozen=True)
class Outcome:
    source: str  # the file's name
    notes: list[str]  # how it was read and cleaned
    sensors: list[str]
    series: Series
    verdicts: Verdicts
    # By column, for the sensors whose rows are not the grid's, or that may have labels.
    own: dict[int, tuple[OwnRows, Verdicts]] = field(default_factory=dict)
    by_expert: dict[int, Mask] = field(default_factory=dict)  # of those rows
    found: list[Episode] | None = None  # episodes and questions; by default, all that the verdicts suspect

    def rows(self, sensor: int) -> tuple[OwnRows, Verdicts]:
        return self.own.get(sensor) or (
            OwnRows.on_grid(self.series, sensor),
            Verdicts._make(array[:, sensor] for array in self.verdicts),
        )

    @cached_property
    def suspected(self) -> list[Episode]:
        found = find_episodes(self.series, self.verdicts) if self.found is None else self.found
        rows = [self.rows(sensor) for sensor in range(len(self.sensors))]
        return list(filter(None, (published_episode(one, *rows[one.sensor]) for one in found)))

    @property
    def episodes(self) -> list[Episode]:
        return [one for one in self.suspected if not one.is_question]

    @property
    def questions(self) -> list[Episode]:
        return [one for one in self.suspected if one.is_question]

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
                "and judges only air temperature, one reading a time step."
            )
        longest = (*self.longest(LONGEST_EPISODES), *self.longest(LONGEST_EPISODES, questions=True))
        has_flags = bool(flagged_in(self.flag_counts.sum(axis=0)))
        yield from findings(self.suspected, [(one, self.sentence(one)) for one in longest], has_flags)

    def longest(self, number: int, *, questions: bool = False) -> list[Episode]:
        return sorted(self.questions if questions else self.episodes, key=lambda episode: -episode.readings)[
            :number
        ]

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
        own, by_expert = {}, {}
        for sensor, (rows, judged) in self.own.items():
            low, high = rows.slots.searchsorted(ends)
            own[sensor] = rows.take(slice(low, high)), judged.rows(low, high)
            by_expert[sensor] = self.by_expert.get(sensor, np.zeros(len(rows.raw), bool))[low:high]
        piece = replace(self, series=series, verdicts=verdicts, own=own)
        parts = [piece.rows(sensor) for sensor in range(len(self.sensors))]
        deciders = [by_expert.get(sensor, np.zeros(len(series.values), bool)) for sensor in range(len(parts))]
        return table_of_rows(
            self.sensors, [rows for rows, _ in parts], [judged for _, judged in parts], deciders
        )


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


def findings(found: list[Episode], longest: list[tuple[Episode, str]], has_flags: bool) -> Iterator[str]:
    """A summary's last lines: the episodes and then the questions, with the sentences of the longest."""
    if all(one.is_question for one in found):
        yield "No episodes." if has_flags else "Nothing was flagged."
    for is_question, noun, note in ((False, "episode", ""), (True, "question", f" {UNFLAGGED}")):
        if some := [one for one in found if one.is_question == is_question]:
            yield f"{episode_count(some, noun)}.{note} The longest, in UTC:"
            yield from (f"  {sentence}" for one, sentence in longest if one.is_question == is_question)


def episode_count(episodes: list[Episode], noun: str = "episode") -> str:
    kinds = Counter(episode.reason.name.lower() for episode in episodes)
    by_kind = ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common())
    return f"{counted(len(episodes), noun)}: {by_kind}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
