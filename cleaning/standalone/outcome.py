"""A cleaned file, and the ways of telling what was found in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property

import numpy as np

from cleaning.dbn.episodes import Episode, find_episodes
from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS, Flag, Series, Verdicts
from cleaning.dbn.sentences import explain
from cleaning.pipeline.table import DISCLAIMER, cleaned_table, csv_rows, note_lines

CELLS_AT_A_TIME = 250_000  # bounds the memory that writing takes
LONGEST_EPISODES = 3


@dataclass(frozen=True)
class Outcome:
    source: str  # the file's name
    notes: list[str]  # how it was read and cleaned
    sensors: list[str]
    series: Series
    verdicts: Verdicts

    @cached_property
    def episodes(self) -> list[Episode]:
        return find_episodes(self.series, self.verdicts)

    @cached_property
    def flag_counts(self) -> np.ndarray:
        """By sensor and flag."""
        return np.array([np.bincount(flags, minlength=max(Flag) + 1) for flags in self.verdicts.flag.T])

    def readings(self, sensor: int) -> int:
        return len(self.series.values) - int(self.flag_counts[sensor, Flag.MISSING])

    def flagged(self, sensor: int) -> int:
        return int(self.flag_counts[sensor, [Flag.SUSPECT, Flag.FAIL]].sum())

    def sentence(self, episode: Episode) -> str:
        ongoing = episode.end == self.series.start + (len(self.series.values) - 1) * self.series.step
        return explain(episode, self.sensors, UTC, ongoing)

    def tally(self, sensor: int) -> str:
        readings, flagged, counts = self.readings(sensor), self.flagged(sensor), self.flag_counts[sensor]
        parts = [counted(readings, "reading"), f"{flagged:,} flagged ({flagged / max(readings, 1):.1%})"]
        parts.append(f"{counts[Flag.MISSING]:,} missing")
        if counts[Flag.NOT_EVALUATED]:
            parts.append(f"{counts[Flag.NOT_EVALUATED]:,} not evaluated")
        return ", ".join(parts)

    def summary(self) -> Iterator[str]:
        for sensor, name in enumerate(self.sensors):
            yield f"  {name}: {self.tally(sensor)}"
        if self.flag_counts[:, Flag.NOT_EVALUATED].any():
            yield (
                "Readings that were not evaluated had only the sentinel and range checks: the model needs "
                f"{MINIMUM_HISTORY_DAYS} days of a sensor's usable readings, and to have seen the season."
            )
        kinds = Counter(episode.reason.name.lower() for episode in self.episodes)
        if not kinds:
            yield "Nothing was flagged."
            return
        by_kind = ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common())
        yield f"{counted(len(self.episodes), 'episode')}: {by_kind}. The longest, in UTC:"
        for episode in self.longest(LONGEST_EPISODES):
            yield f"  {self.sentence(episode)}"

    def longest(self, number: int) -> list[Episode]:
        return sorted(self.episodes, key=lambda episode: -episode.readings)[:number]

    def csv(self) -> Iterator[bytes]:
        yield note_lines([DISCLAIMER, *self.notes]).encode()
        length = max(CELLS_AT_A_TIME // len(self.sensors), 1)
        for first in range(0, len(self.series.values), length):
            rows = first, first + length
            table = cleaned_table(self.series.rows(*rows), self.verdicts.rows(*rows), self.sensors)
            yield csv_rows(table, header=first == 0)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
