"""What the survey finds, and how a reading is repaired from it.

Within a regime, the reading stamped t + shift is

    gain × air(t) + offset(t) + sun × sunshine(t)

with offset(t) linear between knots. Repairing a reading solves this for the air.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from cleaning.dbn.interface import Arrays, Floats, Mask, Reason
from cleaning.dbn.spans import OPEN
from cleaning.dbn.tower.readings import ABSENT, Findings, Readings
from cleaning.dbn.tower.sunshine import sunshine
from cleaning.dbn.tower.tables import Integers, Singles
from stations.clock import DAY

KNOT_SPACING = 4 * DAY
NEVER = -OPEN


class Regime(NamedTuple):
    """One sensor's lasting fault."""

    sensor: int
    start: int  # seconds since 1970
    end: int  # included, or OPEN
    reason: Reason
    probability: float
    sd: float = math.inf  # °C, of a repaired reading; infinite if the fault cannot be undone
    shift: int = 0  # seconds
    gain: float = 1.0
    sun: float = 0.0  # °C
    is_kept: bool = False  # the repair may be the wrong way round, so the readings are flagged and left
    offsets: tuple[float, ...] = (0.0,)  # °C, every KNOT_SPACING from the start; the last one holds

    @classmethod
    def over(cls, times: Integers, sensor: int, rows: slice, reason: Reason, probability: float) -> Self:
        end = OPEN if rows.stop >= len(times) else int(times[rows.stop - 1])
        return cls(int(sensor), int(times[rows.start]), end, reason, float(probability))

    def rows(self, times: Integers) -> slice:
        return slice(times.searchsorted(self.start), times.searchsorted(self.end, "right"))

    def since(self, time: int) -> "Regime":
        """With its latest offset. A shift is not undone, as the air of now may be stamped later."""
        return self._replace(start=time, offsets=self.offsets[-1:], sd=math.inf if self.shift else self.sd)

    def between(self, start: int, end: int) -> "Regime":
        knots = KNOT_SPACING * np.arange(len(self.offsets))
        offsets = np.interp(start - self.start + knots, knots, self.offsets)
        return self._replace(start=start, end=end, offsets=tuple(offsets.tolist()))

    def repair(self, readings: Readings, noon: Floats | float) -> tuple[Singles, Singles]:
        """The air at its rows, and its standard deviation. NaN where no reading holds that air."""
        rows, raw = self.rows(readings.times), readings.values[self.sensor]
        times, later = readings.times[rows], round(self.shift / readings.step)
        sources = np.arange(rows.start, rows.stop) + later
        inside = (sources >= rows.start) & (sources < rows.stop) & (self.sd < math.inf)
        offset = np.interp(times, self.start + KNOT_SPACING * np.arange(len(self.offsets)), self.offsets)
        # Clouds make the sun's error anything from nothing to twice its mean.
        warming = self.sun * sunshine(times, noon)
        air = (np.where(inside, raw.take(sources, mode="clip"), ABSENT) - offset - warming) / self.gain
        return air, np.hypot(self.sd, warming)


class Repairs(NamedTuple):
    findings: Findings
    air: Singles  # the repaired readings; NaN outside regimes, and where there are none
    sd: Singles
    kept: Mask


class Survey(NamedTuple):
    regimes: tuple[Regime, ...] = ()
    until: int = NEVER  # the time of the last reading that it saw

    @property
    def faults(self) -> list[Regime]:
        return [regime for regime in self.regimes if regime.probability]

    @property
    def moves(self) -> list[Regime]:
        """See moves.py."""
        return [regime for regime in self.regimes if not regime.probability]

    def repairs(self, readings: Readings, noon: Floats | float) -> Repairs:
        """Where regimes overlap, the later in the list names the fault, and neither repairs it."""
        findings = Findings.of(np.zeros_like(readings.values), Reason.UNKNOWN)
        air, sd = np.full_like(readings.values, ABSENT), np.full_like(readings.values, ABSENT)
        kept = np.zeros(air.shape, bool)
        for regime in self.faults:
            cells = regime.sensor, regime.rows(readings.times)
            if cells[1].start < cells[1].stop:
                repaired, sd[cells] = regime.repair(readings, noon)
                air[cells] = np.where(findings.probability[cells] > 0, ABSENT, repaired)
                findings.probability[cells], findings.reason[cells] = regime.probability, regime.reason
                kept[cells] |= regime.is_kept
        return Repairs(findings, air, sd, kept)

    def moved(self, readings: Readings) -> Singles | float:
        """By how much each sensor's place is warmer than its first."""
        if not self.moves:
            return 0.0
        warmer = np.zeros_like(readings.values)
        for move in self.moves:
            warmer[move.sensor, move.rows(readings.times)] += move.offsets[-1]
        return warmer

    def covers(self, readings: Readings, reason: Reason) -> Mask:
        covered = np.zeros(readings.values.shape, bool)
        for regime in self.regimes:
            covered[regime.sensor, regime.rows(readings.times)] |= regime.reason == reason
        return covered

    def in_advance(self) -> "Survey":
        """What it says of a reading as that arrives: only that the faults still open at its end go on."""
        ongoing = [regime.since(self.until + 1) for regime in self.faults if regime.end == OPEN]
        return Survey((*ongoing, *self.moves))

    def to_arrays(self) -> Arrays:
        table = [(*regime[:-1], len(regime.offsets)) for regime in self.regimes]
        return {
            "regimes": np.array(table, float).reshape(-1, len(Regime._fields)),
            "regime_offsets": np.array([knot for regime in self.regimes for knot in regime.offsets], float),
            "surveyed_until": np.array(self.until),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self | None:
        """A model from release 0.1 has no survey."""
        if "regimes" not in arrays:
            return None
        regimes, knots = [], arrays["regime_offsets"].tolist()
        for *row, count in arrays["regimes"].tolist():
            offsets, knots = tuple(knots[: int(count)]), knots[int(count) :]
            # Each field's annotation turns its number back into what it was.
            fields = (
                kind(number) for kind, number in zip(Regime.__annotations__.values(), row, strict=False)
            )
            regimes.append(Regime._make([*fields, offsets]))
        return cls(tuple(regimes), int(arrays["surveyed_until"]))
